// A mesh as a Conduit Mesh Blueprint tree, and back.
import { AXES } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { suggest } from '../../base/suggest.ts';
import type { FaceGroup, MeshData } from '../../mesh/mesh-data.ts';
import { wholeNumbers } from '../../mesh/mesh-data.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import { REFERENCE_ELEMENTS } from '../../mesh/reference/shapes.ts';
import { DataGroup, componentViews, componentsAt, interleave } from './tree.ts';

/** Blueprint's names in the order of a mesh's shape numbers, and then the one that it lacks. */
export const SHAPE_NAMES = ['point', 'line', 'tri', 'quad', 'tet', 'hex', 'wedge', 'pyramid'];
export const PYRAMID = 7;
export const cornerCount = (shape: number): number =>
  shape === PYRAMID ? 5 : REFERENCE_ELEMENTS[shape].vertices.length;
/** The numbers of those shapes in a mixed topology. They are free to choose; these are VTK's. */
const SHAPE_IDS = [1, 3, 5, 9, 10, 12, 13];

export const ELEMENT_ATTRIBUTES = 'mesh_material_attribute';
export const BOUNDARY_ATTRIBUTES = 'boundary_material_attribute';
export const MESH_NODES = 'mesh_nodes';

/** The elements of one topology. */
export interface Cells {
  shapes: Uint8Array;
  vertices: Int32Array;
}

function topology({ shapes, vertices }: Cells): DataGroup {
  const tree = new DataGroup({ type: 'unstructured', coordset: 'coords' });
  const present = [...new Set(shapes)];
  if (present.length === 1) {
    return tree.set('elements', { shape: SHAPE_NAMES[present[0]], connectivity: vertices });
  }
  const sizes = Int32Array.from(shapes, cornerCount);
  let end = 0;
  return tree.set('elements', {
    shape: 'mixed',
    shape_map: Object.fromEntries(present.map((code) => [SHAPE_NAMES[code], SHAPE_IDS[code]])),
    shapes: Int32Array.from(shapes, (code) => SHAPE_IDS[code]),
    sizes,
    offsets: sizes.map((size) => (end += size) - size),
    connectivity: vertices,
  });
}

function addBoundary(tree: DataGroup, { faces }: Mesh): void {
  const tagged: number[] = [];
  faces.attributes.forEach((attribute, face) => attribute && tagged.push(face));
  if (tagged.length === 0) return;
  const corners = tagged.map((face) => faces.vertices(face));
  // A face with n corners has the shape number n − 1.
  const shapes = Uint8Array.from(corners, (each) => each.length - 1);
  tree.set('topologies/mesh/boundary_topology', 'boundary');
  tree.set('topologies/boundary', topology({ shapes, vertices: Int32Array.from(corners.flat()) }));
  const values = Int32Array.from(tagged, (face) => faces.attributes[face]);
  tree.set(`fields/${BOUNDARY_ATTRIBUTES}`, {
    association: 'element',
    topology: 'boundary',
    values,
  });
}

/** Blueprint has no place for named sets, and passes over groups that it does not know. */
function addSets(tree: DataGroup, mesh: Mesh): void {
  const faceSets = mesh.faces.groups().filter(({ name }) => name !== undefined);
  const sets = [
    ...[...mesh.elementSets].map(([name, values]) => ({ name, of: 'elements', values })),
    ...[...mesh.vertexSets].map(([name, values]) => ({ name, of: 'vertices', values })),
    ...faceSets.map(({ name, vertices }) => ({
      name,
      of: 'faces',
      values: vertices as Int32Array,
    })),
  ];
  sets.forEach((set, index) => tree.set(`named_sets/set_${index}`, set));
}

/** The coordinates, topologies, attributes and sets. Views share the mesh's own arrays. */
export function meshToTree(mesh: Mesh): DataGroup {
  const axes = AXES.slice(0, mesh.spaceDimension);
  const tree = new DataGroup({
    'coordsets/coords': { type: 'explicit', values: componentViews(mesh.vertices, axes, 3) },
    'topologies/mesh': topology({ shapes: mesh.shapes, vertices: mesh.elementVertices }),
    [`fields/${ELEMENT_ATTRIBUTES}`]: {
      association: 'element',
      topology: 'mesh',
      values: mesh.attributes,
    },
  });
  addBoundary(tree, mesh);
  if (mesh.nodes) {
    tree.set('topologies/mesh/grid_function', MESH_NODES).set(`fields/${MESH_NODES}`, {
      basis: `Grainbook_L2_${mesh.dimension}D_P${mesh.order}`,
      topology: 'mesh',
      values: componentViews(mesh.nodes, axes, 3),
    });
  }
  addSets(tree, mesh);
  return tree;
}

function shapeNumber(name: string, path: string): number {
  if (SHAPE_NAMES.includes(name)) return SHAPE_NAMES.indexOf(name);
  throw new InputError(
    `${path}: the shape '${name}' is not supported. ${suggest(name, SHAPE_NAMES)}`,
  );
}

/** The elements of the unstructured topology of that name. */
export function cellsOf(tree: DataGroup, topologyName: string): Cells {
  const path = `topologies/${topologyName}/elements`;
  const integers = (name: string): Int32Array =>
    wholeNumbers(tree.view(`${path}/${name}`).toArray(), `${path}/${name}`);
  const shape = tree.text(`${path}/shape`);
  const sizes = shape === 'polygonal' && tree.has(`${path}/sizes`) ? integers('sizes') : undefined;
  const arePlain = sizes?.every((size) => size === 3 || size === 4);
  const code = shape === 'mixed' || arePlain ? undefined : shapeNumber(shape, path);
  const connectivity = integers('connectivity');
  const offsets = tree.has(`${path}/offsets`) ? integers('offsets') : undefined;
  let shapes: Uint8Array;
  if (arePlain) {
    shapes = Uint8Array.from(sizes!, (size) => shapeNumber(size === 3 ? 'tri' : 'quad', path));
  } else if (code === undefined) {
    const names = tree.namesIn(`${path}/shape_map`);
    const byId = new Map(names.map((name) => [tree.number(`${path}/shape_map/${name}`), name]));
    shapes = Uint8Array.from(integers('shapes'), (id) =>
      shapeNumber(byId.get(id) ?? `${id}`, path),
    );
  } else {
    const count = offsets?.length ?? Math.ceil(connectivity.length / cornerCount(code));
    shapes = new Uint8Array(count).fill(code);
  }
  const vertices = new Int32Array(shapes.reduce((sum, each) => sum + cornerCount(each), 0));
  for (let element = 0, at = 0; element < shapes.length; element++) {
    const start = offsets ? offsets[element] : at;
    const size = cornerCount(shapes[element]);
    if (!(start >= 0 && start + size <= connectivity.length)) {
      throw new InputError(`${path}/connectivity ends before element ${element} does.`);
    }
    for (let corner = 0; corner < size; corner++) vertices[at++] = connectivity[start + corner];
  }
  return { shapes, vertices };
}

/** Faces with their attributes, grouped as a mesh takes them. */
export function faceGroupsOf(
  { shapes, vertices }: Cells,
  attributes: ArrayLike<number>,
): FaceGroup[] {
  const groups = new Map<number, number[]>();
  for (let face = 0, at = 0; face < shapes.length; face++) {
    const size = cornerCount(shapes[face]);
    if (!groups.has(attributes[face])) groups.set(attributes[face], []);
    const group = groups.get(attributes[face])!;
    for (let corner = 0; corner < 4; corner++) group.push(corner < size ? vertices[at++] : -1);
  }
  return [...groups].map(([attribute, vertices]) => ({ attribute, vertices }));
}

/** The sets that `meshToTree` stored. */
export function setsOf(
  tree: DataGroup,
): Required<Pick<MeshData, 'elementSets' | 'vertexSets' | 'faceGroups'>> {
  const sets = tree.namesIn('named_sets').map((name) => tree.group(`named_sets/${name}`));
  const ofKind = (kind: string): [string, ArrayLike<number>][] =>
    sets
      .filter((set) => set.text('of') === kind)
      .map((set) => [set.text('name'), set.view('values').toArray()]);
  return {
    elementSets: ofKind('elements'),
    vertexSets: ofKind('vertices'),
    faceGroups: ofKind('faces').map(([name, vertices]) => ({ name, vertices })),
  };
}

/** The inverse of `meshToTree`. */
export function meshDataOf(tree: DataGroup): MeshData {
  const coordinates = componentsAt(tree, 'coordsets/coords/values');
  const { shapes, vertices } = cellsOf(tree, 'mesh');
  const valuesOf = (name: string): ArrayLike<number> =>
    tree.view(`fields/${name}/values`).toArray();
  const boundary = tree.has('topologies/boundary')
    ? faceGroupsOf(cellsOf(tree, 'boundary'), valuesOf(BOUNDARY_ATTRIBUTES))
    : [];
  const sets = setsOf(tree);
  const nodes = `fields/${MESH_NODES}`;
  return {
    vertices: interleave(coordinates, 3),
    spaceDimension: coordinates.length,
    shapes,
    elementVertices: vertices,
    attributes: valuesOf(ELEMENT_ATTRIBUTES),
    ...sets,
    faceGroups: [...boundary, ...sets.faceGroups],
    ...(tree.has(nodes) && {
      order: Number(tree.text(`${nodes}/basis`).split('_P')[1]),
      nodes: interleave(componentsAt(tree, `${nodes}/values`), 3),
    }),
  };
}
