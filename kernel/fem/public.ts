export { Domain, type IntegrationOptions } from './domain.ts';
export { Field, type FieldOptions, type Frame, type ProjectionOptions } from './field.ts';
export type { BoundaryPoint, ElementPoint, InteriorPoint } from './integration-point.ts';
export type { BoundaryFaceInfo, ElementInfo, InteriorFaceInfo } from './selection.ts';
export { Space } from './space.ts';
export type { DomainKind } from './quadrature-walk.ts';
export type { FieldValue } from './value.ts';
