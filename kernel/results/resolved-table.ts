// The fields at the material points, as the table that a run's folder stores.
import { owners } from '../array/incidence.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { quadrature } from '../mesh/reference/quadrature.ts';
import { offsetsByShape } from '../mesh/reference/shapes.ts';
import { conventions, quantityColumn } from './quantities.ts';
import type { ResolvedFields } from './record.ts';
import type { PlainTable } from './table.ts';

/** The folder of these tables. */
export const POINTS = 'points';

export function resolvedTable(
  { exactness, pointCount, columns }: ResolvedFields,
  step: number,
  { mesh, stressUnit }: { mesh: Mesh; stressUnit?: string },
): PlainTable {
  const starts = offsetsByShape(mesh.shapes, (shape) => quadrature(shape, exactness).size);
  const keys = [
    { name: 'step', values: new Int32Array(pointCount).fill(step), isComplete: true },
    { name: 'element', values: owners({ starts }), isComplete: true },
  ];
  const fields = Object.entries(columns).map(([name, values]) =>
    quantityColumn(name, values, values.length / pointCount, { stressUnit }),
  );
  return {
    columns: [...keys.filter(({ name }) => !(name in columns)), ...fields],
    metadata: {
      ...conventions(stressUnit),
      space: 'quadrature',
      degree: String(exactness),
      fields: JSON.stringify(Object.keys(columns).map((name) => ({ name }))),
    },
  };
}

/** The inverse of `resolvedTable`. */
export function resolvedFromTable(table: PlainTable): ResolvedFields {
  const pointCount = table.columns[0].values.length;
  const columns: Record<string, Float64Array> = {};
  for (const { name } of JSON.parse(table.metadata.fields!)) {
    const parts = table.columns.filter((column) => (column.quantity ?? column.name) === name);
    columns[name] = new Float64Array(parts.length * pointCount);
    parts.forEach(({ values }, i) => columns[name].set(values, i * pointCount));
  }
  return { exactness: Number(table.metadata.degree), pointCount, columns };
}
