// Every kind of Blueprint coordset and topology, as a list of points and a list of cells.
import { InputError } from '../../../base/errors.ts';
import { integer } from '../../../base/options.ts';
import { checkSize } from '../../../mesh/size-limit.ts';
import { SHAPE_NAMES, cellsOf, type Cells } from '../../../results/collection/mesh-tree.ts';
import { interleave, type DataGroup } from '../../../results/collection/tree.ts';

const INDICES = ['i', 'j', 'k'];
/**
 * The corners of a grid's cell in the order of a hexahedron. A line or a square takes the first.
 */
const CORNERS = ['000', '100', '110', '010', '001', '101', '111', '011'].map((word) =>
  [...word].map(Number),
);

export interface Grid extends Cells {
  /** x, y and z of each point. */
  points: Float64Array;
  spaceDimension: number;
}

const product = (sizes: number[]): number => sizes.reduce((a, b) => a * b, 1);

function sizesAt(tree: DataGroup, path: string): number[] {
  const given = INDICES.filter((axis, at) => at === 0 || tree.has(`${path}/${axis}`));
  const sizes = given.map((axis) =>
    integer({ min: 1 })(tree.number(`${path}/${axis}`), `${path}/${axis}`),
  );
  checkSize(path, product(sizes), 'cells', 400);
  return sizes;
}

/** The names in a group, which must be the first of x, y and z. Blueprint also has r, θ and φ. */
function axesAt(tree: DataGroup, path: string, prefix = ''): string[] {
  const names = tree.namesIn(path).toSorted();
  const isCartesian = (name: string, at: number): boolean =>
    path.endsWith('values')
      ? name === 'xyz'[at]
      : [...'xyz'].some((axis) => name === prefix + axis);
  if (names.every(isCartesian)) return names;
  throw new InputError(`${path} has the axes ${names.join(', ')}. Only x, y and z are supported.`);
}

/** The places of the grid lines along each axis, for a uniform or rectilinear coordset. */
function gridLines(tree: DataGroup, path: string): ArrayLike<number>[] {
  if (tree.text(`${path}/type`) === 'rectilinear')
    return axesAt(tree, `${path}/values`).map((name) =>
      tree.view(`${path}/values/${name}`).toArray(),
    );
  axesAt(tree, `${path}/origin`);
  axesAt(tree, `${path}/spacing`, 'd');
  const along = (name: string, fallback: number): number =>
    tree.has(`${path}/${name}`) ? tree.number(`${path}/${name}`) : fallback;
  return sizesAt(tree, `${path}/dims`).map((length, axis) => {
    const [origin, spacing] = [
      along(`origin/${'xyz'[axis]}`, 0),
      along(`spacing/d${'xyz'[axis]}`, 1),
    ];
    return Float64Array.from({ length }, (_, index) => origin + index * spacing);
  });
}

function gridPoints(lines: ArrayLike<number>[], path: string): Float64Array {
  const count = product(lines.map(({ length }) => length));
  checkSize(path, count, 'points', 400);
  const points = new Float64Array(3 * count);
  for (let point = 0; point < count; point++) {
    for (
      let axis = 0, rest = point;
      axis < lines.length;
      rest = Math.floor(rest / lines[axis++].length)
    ) {
      points[3 * point + axis] = lines[axis][rest % lines[axis].length];
    }
  }
  return points;
}

function gridCells(sizes: number[]): Cells {
  const [nx, ny = 1] = sizes;
  const corners = CORNERS.slice(0, 2 ** sizes.length);
  const shape = SHAPE_NAMES.indexOf(['line', 'quad', 'hex'][sizes.length - 1]);
  const shapes = new Uint8Array(product(sizes)).fill(shape);
  const vertices = new Int32Array(shapes.length * corners.length);
  for (let cell = 0, at = 0; cell < shapes.length; cell++) {
    const [i, j, k] = [cell % nx, Math.floor(cell / nx) % ny, Math.floor(cell / (nx * ny))];
    for (const [di, dj, dk] of corners)
      vertices[at++] = i + di + (nx + 1) * (j + dj + (ny + 1) * (k + dk));
  }
  return { shapes, vertices };
}

function explicitPoints(tree: DataGroup, path: string): Pick<Grid, 'points' | 'spaceDimension'> {
  const axes = axesAt(tree, `${path}/values`).map((name) => tree.view(`${path}/values/${name}`));
  if (axes.length === 0 || axes.some(({ length }) => length !== axes[0].length)) {
    throw new InputError(`${path}/values must hold an array for each axis, all of one length.`);
  }
  return { points: interleave(axes, 3), spaceDimension: axes.length };
}

export function gridOf(tree: DataGroup, topology: string): Grid {
  const path = `topologies/${topology}`;
  const type = tree.text(`${path}/type`);
  const coordset = `coordsets/${tree.text(`${path}/coordset`)}`;
  if (type === 'uniform' || type === 'rectilinear') {
    const lines = gridLines(tree, coordset).slice(0, 3);
    const cells = gridCells(lines.map(({ length }) => Math.max(0, length - 1)));
    return { points: gridPoints(lines, coordset), spaceDimension: lines.length, ...cells };
  }
  if (type !== 'structured' && type !== 'unstructured') {
    throw new InputError(`${path} is of the type '${type}', which has no elements to read.`);
  }
  if (tree.has(`${path}/elements/dims/strides`) || tree.has(`${path}/elements/dims/offsets`)) {
    throw new InputError(`${path} is a strided structured topology, which is not supported.`);
  }
  const geometry = explicitPoints(tree, coordset);
  const cells =
    type === 'structured'
      ? gridCells(sizesAt(tree, `${path}/elements/dims`))
      : cellsOf(tree, topology);
  const count = geometry.points.length / 3;
  const stray = cells.vertices.find((vertex) => vertex < 0 || vertex >= count);
  if (stray !== undefined)
    throw new InputError(`${path} uses vertex ${stray}, but there are ${count} vertices.`);
  return { ...geometry, ...cells };
}
