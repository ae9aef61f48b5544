import { InputError } from '../base/errors.ts';
import { integer } from '../base/options.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import { BoundingBox } from '../geometry/bounding-box.ts';
import { formatPoint, point, type Point, type PointLike } from '../geometry/point.ts';
import { nameBoxFaces } from './box-faces.ts';
import { ElementMap } from './element-map.ts';
import { Faces } from './faces.ts';
import { coarsenedData } from './generators/coarsen.ts';
import { cylinderData, type CylinderOptions } from './generators/cylinder.ts';
import { allCells, checkBox, checkGrains, gridData, type BoxOptions } from './generators/grid.ts';
import { grainsIn, outlineOf, type MeshRecipe } from './generators/recipe.ts';
import { checkVoronoi, type VoronoiOptions } from './generators/voronoi.ts';
import { Locator, type MeshLocation } from './locator.ts';
import {
  byNumber,
  checkConnectivity,
  checkGeometry,
  checkKeys,
  checkSets,
  sortedSet,
  wholeNumbers,
  type MeshData,
} from './mesh-data.ts';
import { findBadElement, MeshQuality } from './quality.ts';
import { referenceElement, REFERENCE_ELEMENTS, SHAPES, type Shape } from './reference/shapes.ts';
import { refineOnce } from './refine.ts';
import { BYTES_PER_ELEMENT, checkSharedSize, checkSize } from './size-limit.ts';
import { outline, summarize } from './summary.ts';
import { movedGeometry, type TransformOptions } from './transform.ts';

/** A larger grid is not built only to be shown, since it may be meant for many ranks. */
const MOST_TO_SUMMARIZE = 2e6;

/**
 * A conforming mesh of segments, triangles, quadrilaterals, tetrahedra, hexahedra or wedges,
 * straight or curved. Elements, faces and vertices count from 0, and grains from 1. A mesh never
 * changes: its methods return new meshes, and its arrays are for reading.
 */
export class Mesh extends Summarized {
  /** The dimension of the elements. */
  readonly dimension: number;
  /** The dimension of the space that they lie in: 3 for a curved surface. */
  readonly spaceDimension: number;
  /** The polynomial order of the geometry; 1 for straight elements. */
  readonly order: number;
  readonly elementCount: number;
  readonly vertexCount: number;
  /** x, y and z of each vertex. In 2-D, z is 0. */
  readonly vertices: Float64Array;
  /**
   * The shape of each element: 1 segment, 2 triangle, 3 quadrilateral, 4 tetrahedron,
   * 5 hexahedron, 6 wedge. `shape(element)` gives the name.
   */
  readonly shapes: Uint8Array;
  /** Where each element starts in `elementVertices`; one more entry than there are elements. */
  readonly elementOffsets: Int32Array;
  /** The vertices of each element in turn. */
  readonly elementVertices: Int32Array;
  /** The attribute of each element, which is its grain. */
  readonly attributes: Int32Array;
  /** In a curved or periodic mesh, x, y and z of the Lagrange nodes of each element in turn. */
  readonly nodes?: Float64Array;
  /** @internal Where each element's nodes start in `nodes`, counted in nodes. */
  readonly nodeOffsets: Int32Array;
  /** The box around the vertices and nodes. */
  readonly bounds: BoundingBox;
  readonly faces: Faces;
  readonly elementSets: ReadonlyMap<string, Int32Array>;
  readonly faceSets: ReadonlyMap<string, Int32Array>;
  readonly vertexSets: ReadonlyMap<string, Int32Array>;
  /** @internal Of a mesh on a grid. Its arrays are made from this when one is first read. */
  declare readonly recipe?: MeshRecipe;
  private knownGrains?: Int32Array;
  private map?: ElementMap;
  private locator?: Locator;

  /** Builds a mesh from plain arrays. `checkQuality` then finds inverted and flat elements. */
  constructor(data: MeshData) {
    super();
    checkKeys(data, 'Mesh');
    const cells = checkConnectivity(data);
    const geometry = checkGeometry(data, cells);
    this.shapes = cells.shapes;
    this.elementOffsets = cells.elementOffsets;
    this.elementVertices = cells.elementVertices;
    this.elementCount = cells.shapes.length;
    this.vertexCount = cells.vertexCount;
    this.order = geometry.order;
    this.vertices = geometry.vertices;
    this.nodes = geometry.nodes;
    this.nodeOffsets = geometry.nodeOffsets;
    this.bounds = data.bounds ?? BoundingBox.ofCoordinates(this.nodes ?? this.vertices);
    this.dimension = REFERENCE_ELEMENTS[this.shapes[0]].dimension;
    const { size, diagonal } = this.bounds;
    const spanned = Math.max(this.dimension, 1 + size.findLastIndex((x) => x > 1e-12 * diagonal));
    const spaceDimension = integer({ min: spanned, max: 3 });
    this.spaceDimension = spaceDimension(data.spaceDimension ?? spanned, 'Mesh: spaceDimension');

    const attributes = data.attributes ?? new Int32Array(this.elementCount).fill(1);
    this.attributes = wholeNumbers(attributes, 'Mesh: attributes');
    if (attributes.length !== this.elementCount) {
      throw new InputError(
        `The mesh has ${this.elementCount} elements but ${attributes.length} attributes.`,
      );
    }
    const { renumbering } = cells;
    const { faceGroups = [], describeElement = byNumber } = data;
    this.elementSets = checkSets(data.elementSets, 'element', this.elementCount);
    this.vertexSets = new Map(
      [...checkSets(data.vertexSets, 'vertex', renumbering.length)].map(([name, set]) => [
        name,
        set.map((vertex) => renumbering[vertex]).filter((vertex) => vertex >= 0),
      ]),
    );
    this.faces = new Faces(this, this.attributes, faceGroups, renumbering, describeElement);
    this.faceSets = this.faces.sets;
    nameBoxFaces(this);
  }

  /**
   * A box of cells, numbered with x running fastest. Its faces have the attributes 1 to 6 and the
   * names zmin, xmin, ymin, zmax, xmax and ymax.
   * @example Mesh.box({ cells: [8, 8, 16], size: [1, 1, 2] })
   */
  static box(options: BoxOptions): Mesh {
    return Mesh.fromRecipe({ ...checkBox(options, 'Mesh.box'), refinements: 0 });
  }

  /**
   * A 2-D box. Its edges have the attributes 2, 3, 5 and 6 and the names xmin, ymin, xmax and ymax.
   * @example Mesh.rectangle({ cells: [20, 10], size: [2, 1], shape: 'triangle' })
   */
  static rectangle(options: BoxOptions): Mesh {
    return Mesh.fromRecipe({ ...checkBox(options, 'Mesh.rectangle', 2), refinements: 0 });
  }

  /**
   * A cylinder or a tube of hexahedra about the z axis. Its faces have the attributes 1 to 4 and
   * the names zmin, side, inner and zmax.
   * @example Mesh.cylinder({ cells: [3, 16, 10], radius: 2, height: 10 })
   */
  static cylinder(options: CylinderOptions): Mesh {
    return new Mesh(cylinderData(options));
  }

  /**
   * A polycrystal in a box: each cell belongs to the grain of the nearest seed.
   * @example Mesh.voronoi({ cells: [16, 16, 16], grains: 200, seed: 1 })
   */
  static voronoi(options: VoronoiOptions): Mesh {
    return Mesh.fromRecipe({ ...checkVoronoi(options), refinements: 0 });
  }

  /** @internal */
  static fromRecipe(recipe: MeshRecipe): Mesh {
    const { elementCount, bounds, grains } = outlineOf(recipe);
    const dimension = recipe.grid.cells.length;
    const known = { dimension, spaceDimension: dimension, order: 1, elementCount, bounds };
    const mesh: Mesh = Object.create(UNBUILT, { recipe: { value: recipe } });
    return Object.assign(mesh, known, { nodes: undefined, knownGrains: grains });
  }

  /** @internal Whether its arrays are in memory. */
  get isBuilt(): boolean {
    return Object.hasOwn(this, 'vertices');
  }

  /** The grain numbers that occur, ascending. */
  get grains(): Int32Array {
    return (this.knownGrains ??= sortedSet(this.attributes));
  }

  /** How many different grains there are. */
  get grainCount(): number {
    return this.grains.length;
  }

  /** The sum of the elements' signed volumes: their areas in 2-D. */
  get volume(): number {
    return this.elementVolumes().reduce((sum, volume) => sum + volume, 0);
  }

  shape(element: number): Shape {
    return SHAPES[this.shapes[element]];
  }

  /** The signed volume of each element: its area in 2-D. */
  elementVolumes(): Float64Array {
    const map = new ElementMap(this);
    return new Float64Array(this.elementCount).map((_, e) => map.setElement(e).measure());
  }

  /** The point that the centre of the reference element maps to. */
  elementCenter(element: number): Point {
    integer({ min: 0, below: this.elementCount })(element, 'mesh.elementCenter: element');
    const map = (this.map ??= new ElementMap(this)).setElement(element);
    const { position } = map.at(referenceElement(this.shape(element)).center);
    return [position[0], position[1], position[2]];
  }

  /**
   * The element that holds a point, or undefined outside the mesh. The first call builds an index.
   */
  locate(position: PointLike): MeshLocation | undefined {
    return (this.locator ??= new Locator(this)).locate(point(position, 'mesh.locate: position'));
  }

  /**
   * @internal x, y and z of an element's geometric nodes, in the order of `lagrangeBasis`. They
   * are written to the start of `reuse` if that is long enough.
   */
  elementCoordinates(element: number, reuse?: Float64Array): Float64Array {
    const first = this.nodeOffsets[element];
    const count = this.nodeOffsets[element + 1] - first;
    const out = reuse && reuse.length >= 3 * count ? reuse : new Float64Array(3 * count);
    const source = this.nodes ?? this.vertices;
    for (let node = 0; node < count; node++) {
      const at = 3 * (this.nodes ? first + node : this.elementVertices[first + node]);
      out[3 * node] = source[at];
      out[3 * node + 1] = source[at + 1];
      out[3 * node + 2] = source[at + 2];
    }
    return out;
  }

  /**
   * Halves every edge, `times` over. Curvature, grains, attributes and sets are kept. The children
   * of an element follow each other, in the order of their parents.
   */
  refine(times = 1): Mesh {
    integer({ min: 0 })(times, 'mesh.refine: times');
    const count = this.elementCount * 2 ** (this.dimension * times);
    if (this.recipe && times > 0) {
      checkSharedSize(`mesh.refine(${times})`, count);
      return Mesh.fromRecipe({ ...this.recipe, refinements: this.recipe.refinements + times });
    }
    const nodeBytes = (this.nodes?.byteLength ?? 0) / this.elementCount;
    checkSize(`mesh.refine(${times})`, count, 'elements', BYTES_PER_ELEMENT + nodeBytes);
    return times === 0 ? this : new Mesh(refineOnce(this)).refine(times - 1);
  }

  /**
   * Merges blocks of voxels, `factor` along each axis, into one element of their commonest grain.
   * The box keeps its size, and grains keep their numbers.
   */
  coarsen(factor: number | readonly number[]): Mesh {
    return new Mesh(coarsenedData(this, factor));
  }

  /**
   * Moves every point by a function. With a higher order, the elements follow it as curves.
   * @example Mesh.rectangle({ cells: [8, 8] }).transform(([x, y]) => [x, y, x * y], { order: 2 })
   */
  transform(move: (x: Point) => PointLike, options?: TransformOptions): Mesh {
    const geometry = movedGeometry(this, move, options);
    return new Mesh({ ...this.asData(), spaceDimension: undefined, ...geometry }).checkQuality();
  }

  /**
   * This mesh with other grains: one for each element, a function of the element's centre, or
   * another mesh, whose grain at that centre is taken.
   */
  withGrains(source: ArrayLike<number> | ((center: Point) => number) | Mesh): Mesh {
    const grains = source instanceof Mesh ? (x: Point) => source.grainAt(x) : source;
    const center = (element: number): Point => this.elementCenter(element);
    const elements = { count: this.elementCount, noun: 'element', center };
    const attributes = checkGrains(grains, 'mesh.withGrains: grains', elements);
    return new Mesh({ ...this.asData(), attributes });
  }

  /** How well shaped each element is, and which are inverted or flat. */
  quality(): MeshQuality {
    return new MeshQuality(this);
  }

  /** Throws an error that names the first inverted or flat element, if there is one. */
  checkQuality(): this {
    const bad = findBadElement(this);
    if (bad) throw new InputError(`Element ${bad.element} ${bad.cause}`);
    return this;
  }

  /** The plain arrays from which `new Mesh` builds this mesh again. */
  asData(): MeshData {
    const { vertices, shapes, elementVertices, attributes, spaceDimension, order, nodes } = this;
    return {
      ...{ vertices, shapes, elementVertices, attributes, spaceDimension, order, nodes },
      faceGroups: this.faces.groups(),
      elementSets: [...this.elementSets],
      vertexSets: [...this.vertexSets],
    };
  }

  private grainAt(x: Point): number {
    const location = this.locate(x);
    if (location) return this.attributes[location.element];
    throw new InputError(
      `mesh.withGrains: the other mesh does not reach the point ${formatPoint(x)}.`,
    );
  }

  protected summary(): Summary {
    return !this.isBuilt && this.elementCount > MOST_TO_SUMMARIZE ? outline(this) : summarize(this);
  }
}

const BUILT_FIELDS = [
  ...['vertexCount', 'vertices', 'shapes', 'elementOffsets', 'elementVertices', 'attributes'],
  ...['nodeOffsets', 'faces', 'elementSets', 'faceSets', 'vertexSets'],
] as (keyof Mesh)[];

function build(mesh: Mesh): void {
  const recipe = mesh.recipe!;
  const { grid, refinements } = recipe;
  const refined = refinements > 0 ? `, refined ${refinements} times,` : '';
  const name = `A grid of ${grid.cells.join(' × ')} cells${refined}`;
  checkSize(name, mesh.elementCount, 'elements', BYTES_PER_ELEMENT);
  const built = new Mesh(gridData(grid, grainsIn(recipe, allCells(grid)))).refine(refinements);
  for (const field of BUILT_FIELDS)
    Object.defineProperty(mesh, field, { value: built[field], enumerable: true });
}

/** The prototype of a mesh from a recipe. Building gives it fields of its own, which hide these. */
const UNBUILT: Mesh = Object.create(Mesh.prototype);
for (const field of BUILT_FIELDS) {
  Object.defineProperty(UNBUILT, field, {
    get(this: Mesh) {
      build(this);
      return this[field];
    },
  });
}
