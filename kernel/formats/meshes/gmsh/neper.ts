// The sections that Neper adds to gmsh's format. They are text even in a binary file.
import { notice } from '../../../base/notice.ts';
import type { Orientations } from '../../../crystal/orientations.ts';
import { quoted, type TextScanner } from '../../text.ts';
import { entry, NumberIndex } from '../lists.ts';
import type { MeshFile } from '../mesh-file.ts';
import type { GmshElements, GmshModel } from './model.ts';
import { isOldVersion, neperDescriptor } from './neper-orientations.ts';

/** A grain's number is its index in a list, so gaps between the numbers take up room. */
const LARGEST_GAP = 2 ** 20;

/** Values given by the number of a grain or an element. */
interface Numbered {
  numbers: number[];
  /** Where the section starts. */
  position: number;
}

interface OrientationTable extends Numbered {
  orientations: Orientations;
}

export function scanOrientations(scanner: TextScanner, version?: string): OrientationTable {
  const { file } = scanner;
  const count = scanner.count('orientations');
  const { position } = scanner;
  const label = scanner.word('an orientation descriptor');
  if (version === undefined && label.includes(':')) {
    notice(
      `${file} has no $MeshVersion, so ${quoted(label)} is taken as Neper meant it below 2.3.`,
    );
  }
  const { size, read } = neperDescriptor(label, isOldVersion(version), {
    file,
    line: scanner.lineAt(),
  });
  const [numbers, values, positions]: number[][] = [[], [], []];
  for (let row = 0; row < count; row++) {
    numbers.push(scanner.integer('the number of a grain or an element'));
    positions.push(scanner.position);
    for (let k = 0; k < size; k++) {
      if (scanner.atLineEnd()) scanner.fail(`${quoted(label)} needs ${size} values.`);
      values.push(scanner.number());
    }
  }
  const orientations = read(values, (row) => ({ file, line: scanner.lineAt(positions[row]) }));
  return { numbers, position, orientations };
}

export class NeperSections {
  version?: string;
  readonly vertexSets = new Map<string, number[]>();
  /** The nodes of each face of each set; those amid its edges are among them. */
  readonly faceSets = new Map<string, number[][]>();
  private grainOrientations?: OrientationTable;
  private elementOrientations?: OrientationTable;
  private groups?: Numbered & { phases: number[] };
  private readonly scanner: TextScanner;

  readonly readers = new Map<string, () => unknown>([
    ['MeshVersion', () => (this.version = this.scanner.word('a version'))],
    ['NSets', () => this.readNodeSets()],
    ['Fasets', () => this.readFaceSets()],
    [
      'ElsetOrientations',
      () => (this.grainOrientations = scanOrientations(this.scanner, this.version)),
    ],
    [
      'ElementOrientations',
      () => (this.elementOrientations = scanOrientations(this.scanner, this.version)),
    ],
    ['Groups', () => this.readGroups()],
  ]);

  constructor(private readonly model: GmshModel) {
    this.scanner = model.input.scanner;
  }

  /** The orientations and phases of a mesh with these elements and grains. */
  crystals(elements: GmshElements, grains: Int32Array): Omit<MeshFile, 'mesh'> {
    const { grainOrientations, elementOrientations, groups } = this;
    const crystals: Omit<MeshFile, 'mesh'> = {};
    if (groups) {
      crystals.phases = this.rowsOfGrains(groups, grains, 'phase').map((row) => groups.phases[row]);
    }
    if (elementOrientations) {
      const rows = this.rowsOfElements(elementOrientations, elements);
      crystals.elementOrientations = elementOrientations.orientations.select(rows);
    } else if (grainOrientations) {
      const rows = this.rowsOfGrains(grainOrientations, grains, 'orientation');
      crystals.orientations = grainOrientations.orientations.select(rows);
    }
    return crystals;
  }

  /** The row of each grain from 1 on. A number that no element has gets the first row. */
  private rowsOfGrains(
    { numbers, position }: Numbered,
    grains: Int32Array,
    noun: string,
  ): number[] {
    const rows = new Map(numbers.map((number, row) => [number, row]));
    const missing = grains.find((grain) => !rows.has(grain));
    if (missing !== undefined) this.scanner.fail(`grain ${missing} has no ${noun}.`, position);
    const length = grains[grains.length - 1];
    if (length > numbers.length + LARGEST_GAP) {
      this.scanner.fail(
        `the grain number ${length} is too large for ${numbers.length} grains.`,
        position,
      );
    }
    return Array.from({ length }, (_, index) => rows.get(index + 1) ?? 0);
  }

  /** Neper counts these elements from 1, leaving out those of lower dimension. */
  private rowsOfElements({ numbers, position }: Numbered, elements: GmshElements): number[] {
    const rows = new NumberIndex();
    numbers.forEach((number, row) => rows.set(number, row));
    return Array.from({ length: elements.count }, (_, element) => {
      const number = rows.get(1) >= 0 ? element + 1 : elements.numbers.data[element];
      return rows.get(number) >= 0
        ? rows.get(number)
        : this.scanner.fail(`element ${number} has no orientation.`, position);
    });
  }

  private readNodeSets(): void {
    const { scanner, model } = this;
    for (let sets = scanner.count('node sets'); sets > 0; sets--) {
      const name = scanner.word('the name of a node set');
      const user = `the set ${quoted(name)}`;
      for (let left = scanner.count('nodes'); left > 0; left--) {
        entry(this.vertexSets, name, () => []).push(
          model.point(scanner.integer('a node number'), user),
        );
      }
    }
  }

  private readFaceSets(): void {
    const { scanner, model } = this;
    for (let sets = scanner.count('face sets'); sets > 0; sets--) {
      const name = scanner.word('the name of a face set');
      const user = `the set ${quoted(name)}`;
      for (let left = scanner.count('faces'); left > 0; left--) {
        scanner.integer('an element number');
        const nodes: number[] = [];
        while (!scanner.atLineEnd())
          nodes.push(model.point(scanner.integer('a node number'), user));
        entry(this.faceSets, name, () => []).push(nodes);
      }
    }
  }

  private readGroups(): void {
    const { scanner } = this;
    scanner.expect('elset');
    this.groups = { position: scanner.position, numbers: [], phases: [] };
    for (let left = scanner.count('groups'); left > 0; left--) {
      this.groups.numbers.push(scanner.integer('the number of a grain'));
      const phase = scanner.integer('the number of a group');
      this.groups.phases.push(
        phase > 0 ? phase : scanner.fail(`groups count from 1, so none can be ${phase}.`),
      );
    }
  }
}
