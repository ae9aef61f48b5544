import { InputError } from '../../../base/errors.ts';
import type { Field } from '../../../fem/field.ts';
import { findVoxels } from '../../../mesh/generators/find-voxels.ts';
import type { Mesh } from '../../../mesh/mesh.ts';
import { dataArray, vtkFileStart } from '../../vtk/xml-writer.ts';
import { asLagrange } from '../element-values.ts';
import { fieldArray } from './write.ts';

const USE_VTU = ' A .vtu file holds any mesh and any field.';

/** DAMASK reads an array's data from the line after its tag. */
const onOwnLine = (array: string): string =>
  array.replace(/>(.*)<\/DataArray>/, '>\n$1\n</DataArray>');

/**
 * The text of a .vti file that DAMASK takes as its grid: grain g is the material g − 1. A flat mesh
 * is one voxel thick.
 */
export function* vtiText(mesh: Mesh, fields: readonly Field[]): Generator<string> {
  const { grid, places } = findVoxels(mesh, 'writeMesh', USE_VTU);
  const { dimension, elementCount } = mesh;
  const cells = [0, 1, 2].map((axis) => grid.cells[axis] ?? 1);
  const missing = cells[0] * cells[1] * cells[2] - elementCount;
  if (missing !== 0)
    throw new InputError(
      `writeMesh: a .vti file is a full grid, but the mesh lacks ${missing} of its voxels.${USE_VTU}`,
    );
  const elements = new Int32Array(elementCount);
  for (let element = 0; element < elementCount; element++) {
    let voxel = 0;
    for (let axis = dimension - 1; axis >= 0; axis--)
      voxel = voxel * cells[axis] + places[dimension * element + axis];
    elements[voxel] = element;
  }
  const spacing = cells.map((_, axis) =>
    axis < dimension ? grid.size[axis] / cells[axis] : grid.size[0] / cells[0],
  );
  const origin = cells.map((_, axis) => grid.origin[axis] ?? 0);
  const extent = cells.map((count) => `0 ${count}`).join(' ');
  yield vtkFileStart('ImageData');
  yield `<ImageData WholeExtent="${extent}" Origin="${origin.join(' ')}" Spacing="${spacing.join(' ')}" Direction="1 0 0 0 1 0 0 0 1">\n`;
  yield `<Piece Extent="${extent}">\n<CellData Scalars="material">\n`;
  yield onOwnLine(
    dataArray(
      elements.map((element) => mesh.attributes[element] - 1),
      { Name: 'material' },
    ),
  );
  for (const { name, values, components, order } of fields.map(asLagrange)) {
    if (name === 'material') continue;
    if (order > 0)
      throw new InputError(
        `writeMesh: a .vti file holds one value for each voxel, but '${name}' varies inside them.${USE_VTU}`,
      );
    const inOrder = values.map(
      (_, at) => values[components * elements[Math.floor(at / components)] + (at % components)],
    );
    yield onOwnLine(fieldArray(name, inOrder, components, true));
  }
  yield '</CellData>\n</Piece>\n</ImageData>\n</VTKFile>\n';
}
