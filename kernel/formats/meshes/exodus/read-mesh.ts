import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import type { Shape } from '../../../mesh/reference/shapes.ts';
import { withHdf5 } from '../../hdf5/file.ts';
import { quoted } from '../../text.ts';
import { buildMesh } from '../build.ts';
import { Cells } from '../cells.ts';
import { FaceTags, geometryOf } from '../draft.ts';
import { vertexLists } from '../lattice.ts';
import { Layout } from '../layout.ts';
import { concatenate, entry } from '../lists.ts';
import type { MeshFile } from '../mesh-file.ts';
import { classicNetCdf, hdf5NetCdf, type NetCdf } from './netcdf.ts';

interface Family {
  types: RegExp;
  shape: Shape;
  /** The further nodes of each quadratic member, by the vertices that they lie amid. */
  quadratic: string[];
  sides: string;
}

const HEXAHEDRON_EDGES = '01 12 23 30 04 15 26 37 45 56 67 74';
const WEDGE_EDGES = '01 12 20 03 14 25 34 45 53';
const FAMILIES: Family[] = [
  {
    types: /^HEX/,
    shape: 'hexahedron',
    quadratic: [HEXAHEDRON_EDGES, `${HEXAHEDRON_EDGES} 01234567 0123 4567 0374 1265 0154 3267`],
    sides: '0154 1265 2376 0473 0321 4567',
  },
  {
    types: /^TET/,
    shape: 'tetrahedron',
    quadratic: ['01 12 20 03 13 23'],
    sides: '013 123 032 021',
  },
  {
    types: /^WED/,
    shape: 'wedge',
    quadratic: [WEDGE_EDGES, `${WEDGE_EDGES} 0143 1254 2035`],
    sides: '0143 1254 0352 021 345',
  },
  {
    types: /^(QUA|SHE)/,
    shape: 'quadrilateral',
    quadratic: ['01 12 23 30', '01 12 23 30 0123'],
    sides: '01 12 23 30',
  },
  { types: /^(TRI|SHE)/, shape: 'triangle', quadratic: ['01 12 20'], sides: '01 12 20' },
  { types: /^(BAR|BEA|TRU|EDG|ROD|SHE)/, shape: 'segment', quadratic: ['01'], sides: '0 1' },
  { types: /^(SPH|CIR)/, shape: 'point', quadratic: [], sides: '' },
];

/** An element block, a side set or a node set. Its variables end in `suffix`. */
interface Group {
  suffix: number;
  id: number;
  name?: string;
}

interface Block extends Group {
  layout: Layout;
  /** The vertices of each side. A shell's first two sides are the shell itself, and are empty. */
  sides: number[][];
  count: number;
  /** The index of its first element among all elements of the file. */
  first: number;
}

class Exodus {
  readonly points: Float64Array;
  private readonly spaceDimension: number;

  constructor(
    readonly data: NetCdf,
    readonly file: string,
  ) {
    if (!data.has('coordx') && !data.has('coord'))
      this.fail('this is no Exodus mesh: it has no coordinates.');
    const axes = data.has('coordx')
      ? ['coordx', 'coordy', 'coordz'].filter((key) => data.has(key))
      : ['coord'];
    const byAxis = concatenate(
      Float64Array,
      axes.map((key) => data.numbers(key)),
    );
    const count = data.shape(axes[0]).at(-1) ?? 0;
    this.spaceDimension = byAxis.length / count;
    if (![1, 2, 3].includes(this.spaceDimension))
      this.fail('its lists of coordinates do not match.');
    this.points = new Float64Array(3 * count).map(
      (_, at) => byAxis[(at % 3) * count + Math.floor(at / 3)] ?? 0,
    );
  }

  fail(cause: string): never {
    throw new InputError(cause, { file: this.file });
  }

  /** The groups of a kind that have a `variable`; an empty one has none. */
  groups(kind: 'eb' | 'ss' | 'ns', variable: string): Group[] {
    const { data } = this;
    if (!data.has(`${kind}_prop1`)) return [];
    const names = data.has(`${kind}_names`) ? data.names(`${kind}_names`) : [];
    return Array.from(data.numbers(`${kind}_prop1`), (id, at) => ({
      suffix: at + 1,
      id,
      name: names[at] || undefined,
    })).filter(({ suffix }) => data.has(variable + suffix));
  }

  blocks(): Block[] {
    let total = 0;
    return this.groups('eb', 'connect').map((group) => {
      const [count = 0, size] = this.data.shape(`connect${group.suffix}`);
      const type = (
        this.data.textAttribute(`connect${group.suffix}`, 'elem_type') ?? ''
      ).toUpperCase();
      if (type.startsWith('PYR'))
        this.fail(`block ${group.id} has pyramids. Pyramids are not supported.`);
      for (const { shape, quadratic, sides } of FAMILIES.filter(({ types }) => types.test(type))) {
        const layout = ['', ...quadratic]
          .map((nodes) => Layout.ofMidpoints(shape, nodes))
          .find((each) => each.size === size);
        if (!layout) continue;
        const isShell = type.includes('SHE') || (shape === 'triangle' && this.spaceDimension === 3);
        total += count;
        return {
          ...group,
          layout,
          count,
          first: total - count,
          sides: [...(isShell ? [[], []] : []), ...vertexLists(sides)],
        };
      }
      return this.fail(
        `block ${group.id} has elements of the type ${quoted(type)} with ${size} nodes, which is not supported.`,
      );
    });
  }

  /** The index of a node, which the file counts from 1. */
  point(node: number, user: () => string): number {
    if (node >= 1 && 3 * node <= this.points.length && Number.isInteger(node)) return node - 1;
    return this.fail(
      `${user()} uses node ${node}, which does not exist: the nodes are 1 to ${this.points.length / 3}.`,
    );
  }
}

function sideSets(
  exodus: Exodus,
  all: Block[],
  starts: Map<Block, number>,
  cells: Cells,
): FaceTags {
  const tags = new FaceTags();
  for (const { suffix, id, name = `surface_${id}` } of exodus.groups('ss', 'elem_ss')) {
    const sides = exodus.data.numbers(`side_ss${suffix}`);
    exodus.data.numbers(`elem_ss${suffix}`).forEach((number, at) => {
      const block = all.find(({ first, count }) => number > first && number <= first + count);
      const side = block?.sides[sides[at] - 1];
      if (!block || !side || !Number.isInteger(number)) {
        exodus.fail(
          `side set ${id} holds side ${sides[at]} of element ${number}, which does not exist.`,
        );
      }
      if (!starts.has(block) || side.length === 0) return;
      const corners = side.map((local) =>
        cells.node(starts.get(block)! + number - 1 - block.first, local),
      );
      for (const tag of [id, name]) tags.add(tag, corners);
    });
  }
  return tags;
}

function readExodus(data: NetCdf, file: string): MeshFile {
  const exodus = new Exodus(data, file);
  const all = exodus.blocks();
  const dimension = all.reduce((highest, { layout }) => Math.max(highest, layout.dimension), 0);
  if (dimension === 0) exodus.fail('it has no elements.');
  const blocks = all.filter(({ layout }) => layout.dimension === dimension);
  const skipped = all.filter((block) => !blocks.includes(block)).map(({ id }) => id);
  if (skipped.length > 0)
    notice(`${file}: its blocks of lower dimension (${skipped.join(', ')}) are left out.`);

  const ids = data.has('elem_num_map') ? data.numbers('elem_num_map') : [];
  const describe = ({ first, id }: Block, local: number): string =>
    `element ${ids[first + local] ?? first + local + 1} (block ${id})`;
  const cells = new Cells();
  const starts = new Map<Block, number>();
  const elementSets = new Map<string, number[]>();
  for (const block of blocks) {
    const { layout, name } = block;
    starts.set(block, cells.count);
    const nodes = data.numbers(`connect${block.suffix}`);
    let at = 0;
    const user = (): string => describe(block, Math.floor(at / layout.size));
    for (; at < nodes.length; at++) {
      if (at % layout.size === 0) {
        if (name) entry(elementSets, name, () => []).push(cells.count);
        cells.begin(layout);
      }
      cells.nodes.push(exodus.point(nodes[at], user));
    }
  }
  const blockOf = (element: number): Block =>
    blocks.findLast((block) => starts.get(block)! <= element)!;
  const draft = {
    ...geometryOf(cells, exodus.points),
    attributes: concatenate(
      Int32Array,
      blocks.map(({ id, count }) => new Int32Array(count).fill(id)),
    ),
    elementSets,
    faceGroups: sideSets(exodus, all, starts, cells).groups(),
    vertexSets: exodus
      .groups('ns', 'node_ns')
      .map(
        ({ suffix, id, name = `nodelist_${id}` }) =>
          [
            name,
            data
              .numbers(`node_ns${suffix}`)
              .map((node) => exodus.point(node, () => `node set ${id}`)),
          ] as const,
      ),
    describeElement: (element: number) =>
      describe(blockOf(element), element - starts.get(blockOf(element))!),
  };
  return { mesh: buildMesh(draft, file) };
}

export const readClassicExodus = (bytes: Buffer, file: string): MeshFile =>
  readExodus(classicNetCdf(bytes, file), file);

export const readHdf5Exodus = (file: string): Promise<MeshFile> =>
  withHdf5(file, (hdf5) => readExodus(hdf5NetCdf(hdf5), file));
