// One domain of a Blueprint mesh, as a piece of a mesh with its arrays.
import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { checkConnectivity, wholeNumbers, type Connectivity } from '../../../mesh/mesh-data.ts';
import { referenceElement } from '../../../mesh/reference/shapes.ts';
import {
  cellsOf,
  cornerCount,
  faceGroupsOf,
  setsOf,
  type Cells,
} from '../../../results/collection/mesh-tree.ts';
import { componentsAt, interleave, type DataGroup } from '../../../results/collection/tree.ts';
import type { Draft } from '../../meshes/draft.ts';
import { gather } from '../../meshes/element-values.ts';
import { parseCollection } from '../../meshes/mfem/collections.ts';
import { geometryOfNodes } from '../../meshes/mfem/read-mesh.ts';
import { fromMfemOrder } from '../../meshes/mfem/values.ts';
import type { FrameArray } from '../series.ts';
import { simplices, type Descendants } from './tetrahedra.ts';
import type { Grid } from './topology.ts';

/** The fields that mark the copies of other domains' elements, for Ascent and for VisIt. */
const GHOSTS = ['ascent_ghosts', 'avtGhostZones'];

const textAt = (tree: DataGroup, path: string): string | undefined =>
  tree.has(path) ? tree.text(path) : undefined;

/** The topology of the elements: not a boundary, and not a cloud of points. */
export function mainTopology(tree: DataGroup): string {
  const names = tree.namesIn('topologies');
  const boundaries = names.map((name) => textAt(tree, `topologies/${name}/boundary_topology`));
  const solid = names.filter(
    (name) =>
      ![...boundaries, 'boundary'].includes(name) &&
      tree.get(`topologies/${name}/type`) !== 'points',
  );
  const name = solid.find((each) => ['mesh', 'main'].includes(each)) ?? solid[0] ?? names[0];
  if (name === undefined) throw new InputError('it has no topology.');
  return name;
}

const fieldsOn = (tree: DataGroup, topology: string): string[] =>
  tree
    .namesIn('fields')
    .filter(
      (name) =>
        tree.get(`fields/${name}/topology`) === topology && tree.has(`fields/${name}/values`),
    );

/** MFEM takes the first field whose name has this in it. */
const attributeField = (tree: DataGroup, topology: string): string | undefined =>
  fieldsOn(tree, topology).find((name) => name.includes('_attribute'));

function valuesOf(
  tree: DataGroup,
  name: string,
  count?: number,
): { components: number; values: Float64Array } {
  const views = componentsAt(tree, `fields/${name}/values`);
  const odd = views.find(({ length }) => length !== (count ?? views[0].length));
  if (odd)
    throw new InputError(
      `the field ${name} has ${odd.length} values, but needs ${count ?? views[0].length}.`,
    );
  return { components: views.length, values: interleave(views) };
}

function selected({ shapes, vertices }: Cells, isKept: (cell: number) => boolean): Descendants {
  const isKeptCorner = new Uint8Array(vertices.length);
  for (let cell = 0, start = 0; cell < shapes.length; cell++) {
    isKeptCorner.fill(Number(isKept(cell)), start, (start += cornerCount(shapes[cell])));
  }
  return {
    shapes: shapes.filter((_, cell) => isKept(cell)),
    vertices: vertices.filter((_, at) => isKeptCorner[at]),
    parents: Int32Array.from(shapes.keys()).filter(isKept),
  };
}

export class Domain {
  readonly #cells: Descendants;
  #connectivity?: Connectivity;

  /** With `isSplit`, all cells become simplices, which is how a mesh with pyramids is read. */
  constructor(
    private readonly tree: DataGroup,
    private readonly topology: string,
    private readonly grid: Grid,
    private readonly isSplit: boolean,
  ) {
    const ghosts = GHOSTS.filter((name) => fieldsOn(tree, topology).includes(name));
    const marks = ghosts.map((name) => valuesOf(tree, name, grid.shapes.length).values);
    this.#cells = this.#split(selected(grid, (cell) => !marks.some((mark) => mark[cell])));
  }

  draft(): Draft {
    const { tree, topology, grid } = this;
    const { shapes, vertices, parents } = this.#cells;
    const sets = setsOf(tree);
    const wedge = referenceElement('wedge').code;
    return {
      ...{
        ...sets,
        shapes,
        elementVertices: vertices,
        vertices: grid.points,
        spaceDimension: grid.spaceDimension,
      },
      attributes: this.#attributes(topology, parents, grid.shapes.length),
      faceGroups: [...this.#boundary(), ...sets.faceGroups],
      freelyWound: (element) => (shapes[element] === wedge ? 0 : undefined),
      ...this.#curvature(),
    };
  }

  /** All fields but those that make up the mesh. */
  arrays(): Map<string, FrameArray> {
    const { tree, topology } = this;
    const spent = [
      ...GHOSTS,
      attributeField(tree, topology),
      tree.get(`topologies/${topology}/grid_function`),
    ];
    const arrays = new Map<string, FrameArray>();
    for (const name of fieldsOn(tree, topology).filter((each) => !spent.includes(each))) {
      const basis = textAt(tree, `fields/${name}/basis`);
      if (/^(ND|RT)/.test(basis ?? ''))
        notice(`The field ${name} is left out: ${basis} elements are not supported.`);
      else arrays.set(name, this.#array(name));
    }
    return arrays;
  }

  #split(cells: Descendants): Descendants {
    return this.isSplit ? simplices(cells, this.grid.points) : cells;
  }

  #attributes(topology: string, parents: Int32Array, count: number): Int32Array {
    const name = attributeField(this.tree, topology);
    if (name === undefined) return parents.map(() => 1);
    const all = wholeNumbers(valuesOf(this.tree, name, count).values, name);
    return parents.map((parent) => all[parent]);
  }

  #boundary(): ReturnType<typeof faceGroupsOf> {
    const { tree, topology } = this;
    const name = textAt(tree, `topologies/${topology}/boundary_topology`) ?? 'boundary';
    if (
      name === topology ||
      !tree.has(`topologies/${name}/elements/connectivity`) ||
      !attributeField(tree, name)
    )
      return [];
    const listed = cellsOf(tree, name);
    const faces = this.#split(selected(listed, () => true));
    return faceGroupsOf(faces, this.#attributes(name, faces.parents, listed.shapes.length));
  }

  /** Where a field gives the geometry, the coordset may be out of date. */
  #curvature(): Partial<Draft> {
    const name = textAt(this.tree, `topologies/${this.topology}/grid_function`);
    if (name === undefined) return {};
    const { shapes, vertices: elementVertices } = this.#cells;
    return geometryOfNodes(
      { shapes, elementVertices },
      this.grid.points.length / 3,
      this.#array(name),
    );
  }

  #array(name: string): FrameArray {
    const { tree, grid } = this;
    const { shapes, vertices, parents } = this.#cells;
    const basis = textAt(tree, `fields/${name}/basis`) ?? '';
    const association = textAt(tree, `fields/${name}/association`);
    const isHighOrder = /^(H1.*_P(?!1$)|L2.*_P(?!0$)|QF_)/.test(basis);
    if (!isHighOrder && (association === 'element' || /^L2/.test(basis))) {
      const { components, values } = valuesOf(tree, name, grid.shapes.length);
      return { order: 0, components, values: gather(values, components, parents) };
    }
    if (!isHighOrder && (association === 'vertex' || /^H1/.test(basis))) {
      const { components, values } = valuesOf(tree, name, grid.points.length / 3);
      return {
        order: 1,
        components,
        continuous: true,
        values: gather(values, components, vertices),
      };
    }
    if (!basis) {
      const cause = association ? `the association '${association}'` : 'no association or basis';
      throw new InputError(
        `the field ${name} has ${cause}. Fields of vertices and elements are read.`,
      );
    }
    if (this.isSplit || parents.length < grid.shapes.length) {
      throw new InputError(
        `the field ${name} is of a high order, which is not supported on pyramids or with ghosts.`,
      );
    }
    const { components, values } = valuesOf(tree, name);
    if (basis.startsWith('QF_'))
      return { order: 0, components, values, exactness: parseInt(basis.slice(3)) };
    const collection = parseCollection(basis, (cause) => {
      throw new InputError(`the field ${name} has the basis '${basis}', but ${cause}`);
    });
    this.#connectivity ??= checkConnectivity({ shapes, elementVertices: vertices });
    return fromMfemOrder(
      this.#connectivity,
      collection,
      components,
      (count) => valuesOf(tree, name, count).values,
    );
  }
}
