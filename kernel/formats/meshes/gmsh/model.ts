import { Cells } from '../cells.ts';
import type { Layout } from '../layout.ts';
import { floatList, intList, NumberIndex } from '../lists.ts';
import { gmshLayout, PYRAMID_TYPES } from './element-types.ts';
import type { GmshInput } from './input.ts';

/** The elements that lie in one entity and belong to the same physical groups. */
export interface Region {
  entity: number;
  physicals: number[];
}

/** The elements of one dimension. */
export class GmshElements extends Cells {
  readonly numbers = intList();
  readonly positions = intList();
  /** For each element, its index in `regions`. */
  readonly regionIndices = intList();
  readonly regions: Region[] = [];
  private readonly known = new Map<string, number>();

  regionIndex(entity: number, physicals: number[]): number {
    const key = `${entity} ${physicals.join()}`;
    if (!this.known.has(key)) this.known.set(key, this.regions.push({ entity, physicals }) - 1);
    return this.known.get(key)!;
  }
}

/** What the sections of a gmsh file have said so far. */
export class GmshModel {
  readonly points = floatList();
  /** By dimension. */
  readonly elements = [0, 1, 2, 3].map(() => new GmshElements());
  /** By dimension, the names of the physical groups. */
  readonly names = [0, 1, 2, 3].map(() => new Map<number, string>());
  /** By dimension, the physical groups of each entity. */
  readonly physicals = [0, 1, 2, 3].map(() => new Map<number, number[]>());
  /** By dimension, the entity of the model that each entity of a partition is a part of. */
  readonly parents = [0, 1, 2, 3].map(() => new Map<number, number>());
  /** Pairs of points that are periodic images of each other. */
  readonly periodicPairs = intList();
  private readonly nodeIndex = new NumberIndex();

  constructor(readonly input: GmshInput) {}

  /** Reads the coordinates of the node with this number. */
  readNode(number: number): void {
    const { input, points } = this;
    if (this.nodeIndex.get(number) >= 0) input.fail(`node ${number} is listed twice.`);
    this.nodeIndex.set(number, points.length / 3);
    for (let axis = 0; axis < 3; axis++) {
      const x = input.double('a coordinate');
      points.push(Number.isFinite(x) ? x : input.fail(`node ${number} has the coordinate ${x}.`));
    }
  }

  /** The index of a node. `user` and `userNumber` say what refers to it, for the message. */
  point(number: number, user: string, userNumber?: number): number {
    const index = this.nodeIndex.get(number);
    if (index >= 0) return index;
    const who = userNumber === undefined ? user : `${user} ${userNumber}`;
    return this.input.fail(`${who} uses node ${number}, which does not exist.`);
  }

  layout(type: number): Layout {
    return (
      gmshLayout(type) ??
      this.input.fail(
        PYRAMID_TYPES.includes(type)
          ? `the element type ${type} is a pyramid. Pyramids are not supported.`
          : `the element type ${type} is not supported.`,
      )
    );
  }

  /** Reads the nodes of an element. */
  readElement(number: number, layout: Layout, region: number): void {
    const elements = this.elements[layout.dimension];
    elements.begin(layout);
    elements.numbers.push(number);
    elements.positions.push(this.input.scanner.position);
    elements.regionIndices.push(region);
    for (let node = 0; node < layout.size; node++) {
      elements.nodes.push(this.point(this.input.size('a node number'), 'element', number));
    }
  }

  addPeriodicPair(image: number, source: number): void {
    for (const node of [image, source])
      this.periodicPairs.push(this.point(node, 'a periodic link'));
  }
}
