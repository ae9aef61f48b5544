// Compiled by types.test.ts, never run.
import { Domain, Field } from '../../kernel/fem/public.ts';
import { Mesh } from '../../kernel/mesh/public.ts';

const mesh = Mesh.box({ cells: [1, 1, 1] });
const top = Domain.ofBoundary(mesh, (face) => face.normal[2] > 0.9);
const inner = Domain.ofInteriorFaces(mesh, (face) => face.grains[0] !== face.grains[1]);
const scalar = Field.project(mesh, { order: 6 }, ([x, y]) => Math.sin(x * y));

export const anyKind: Domain[] = [top.union(top), inner];
export const anyValue: Field[] = [scalar, scalar.gradient()];
export const area: number = inner.integrate(() => 1);
export const jump: number = inner.integrate((_, at) => at.values(scalar)[0]);
export const force: number[] = top.integrate((_, at) => at.normal);
export const slope: number = scalar.gradient().at([0, 0, 0])[0] + top.integrate(scalar);

// @ts-expect-error The kinds differ.
top.union(inner);
// @ts-expect-error The kinds differ.
inner.intersection(Domain.ofElements(mesh));
// @ts-expect-error The kinds differ.
Domain.ofElements(mesh).difference(top);
// @ts-expect-error An element has no normal.
Domain.ofElements(mesh).integrate((_, at) => at.normal[0]);
