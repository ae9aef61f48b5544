// The names in MFEM's ADIOS2 layout, and the two that Grainbook adds.

/** ExaConstit's copy of the grain numbers, as a field. */
export const GRAIN_FIELD = 'ElementAttribute';
/** Where the grain numbers are, best first. Before its layout 0.2, MFEM said material. */
export const GRAIN_VARIABLES = ['attribute', 'material', GRAIN_FIELD];
/** A variable with the bytes of the mesh's sets. */
export const ANNEX = 'grainbook/sets';
/** An attribute with the run's phases and unit. */
export const ORIGIN = 'grainbook';

/** The variables that are no fields. */
export const LAYOUT_VARIABLES = [
  ...['NumOfElements', 'NumOfVertices', 'types', 'connectivity', 'vertices', 'TIME', 'CYCLE'],
  ...GRAIN_VARIABLES,
  ANNEX,
];

/** The attribute that names the space of a field, such as L2_3D_P0. */
export const spaceAttribute = (field: string): string => `${field}/FiniteElementSpace`;
