import type { Field } from '../../../fem/field.ts';
import type { Mesh } from '../../../mesh/mesh.ts';
import { BY_SYSTEM } from '../../../results/quantities.ts';
import { dataArray, vtkFileStart } from '../../vtk/xml-writer.ts';
import { asLagrange, resized, valuesOf } from '../element-values.ts';
import { Sampling } from '../sampling.ts';
import { vtkCell } from './cell-types.ts';
import { ANNEX_ARRAY, VTK_TENSOR_ORDER } from './read-xml.ts';

const TENSOR_NAMES = Object.fromEntries(
  ['XX', 'YY', 'ZZ', 'XY', 'YZ', 'XZ'].map((name, at) => [`ComponentName${at}`, name]),
);

export function fieldArray(
  Name: string,
  values: Float64Array,
  components: number,
  vtkTensors: boolean,
): string {
  if (BY_SYSTEM.includes(Name)) return dataArray(values, { Name, NumberOfComponents: components });
  // ParaView warps and draws arrows only by vectors of three components.
  if (components === 2) return dataArray(resized(values, 2, 3), { Name, NumberOfComponents: 3 });
  if (components !== 6 || !vtkTensors)
    return dataArray(values, { Name, NumberOfComponents: components });
  const reordered = values.map((_, at) => values[at - (at % 6) + VTK_TENSOR_ORDER.indexOf(at % 6)]);
  return dataArray(reordered, { Name, NumberOfComponents: 6, ...TENSOR_NAMES });
}

function* cellArrays(mesh: Mesh, sampling: Sampling, forParaview: boolean): Generator<string> {
  const { offsets, elementPoints, order } = sampling;
  const known: { type: number; places: number[] }[] = [];
  const connectivity = new Int32Array(elementPoints.length);
  const types = mesh.shapes.map((code, element) => {
    if (!known[code]) {
      const { type, layout } = vtkCell(mesh.shape(element), order, forParaview);
      known[code] = { type, places: sampling.placesOf(layout.shape, layout.lattice) };
    }
    const { type, places } = known[code];
    const start = offsets[element];
    for (let i = 0; i < places.length; i++)
      connectivity[start + i] = elementPoints[start + places[i]];
    return type;
  });
  yield dataArray(connectivity, { Name: 'connectivity' });
  yield dataArray(offsets.subarray(1), { Name: 'offsets' });
  yield dataArray(types, { Name: 'types' });
}

/**
 * The text of a .vtu file. Its cells have the highest order among the mesh and the fields, so
 * nothing is approximated. Fields that are constant in each element become cell data. Without
 * `vtkTensors`, six components stay in our order.
 */
export function* vtuText(
  mesh: Mesh,
  fields: readonly Field[] = [],
  annex?: string,
  { vtkTensors = true, forParaview = false } = {},
): Generator<string> {
  const all = fields.map(asLagrange);
  const onPoints = all.filter(({ order }) => order > 0);
  const order = Math.max(mesh.order, ...onPoints.map((field) => field.order));
  const sampling = new Sampling(
    mesh,
    order,
    onPoints.every(({ space }) => space.kind === 'continuous'),
  );

  yield `${vtkFileStart('UnstructuredGrid')}<UnstructuredGrid>\n`;
  if (annex) {
    const bytes = Buffer.from(annex);
    yield `<FieldData>\n${dataArray(bytes, { Name: ANNEX_ARRAY, NumberOfTuples: bytes.length })}</FieldData>\n`;
  }
  yield `<Piece NumberOfPoints="${sampling.pointCount}" NumberOfCells="${mesh.elementCount}">\n`;
  yield `<Points>\n${dataArray(sampling.coordinates, { NumberOfComponents: 3 })}</Points>\n<Cells>\n`;
  yield* cellArrays(mesh, sampling, forParaview);
  yield '</Cells>\n<PointData>\n';
  for (const field of onPoints)
    yield fieldArray(field.name, sampling.sample(valuesOf(field)), field.components, vtkTensors);
  // MFEM takes the grains from an array called attribute.
  yield `</PointData>\n<CellData Scalars="attribute">\n${dataArray(mesh.attributes, { Name: 'attribute' })}`;
  for (const { name, values, components, order } of all) {
    if (order === 0 && name !== 'attribute') yield fieldArray(name, values, components, vtkTensors);
  }
  yield '</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n';
}
