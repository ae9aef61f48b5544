// Oxford's H5OINA and EDAX's HDF5: a group for each scan, with EBSD/Data and EBSD/Header in it.
import { significant } from '../../../base/format.ts';
import { notice } from '../../../base/notice.ts';
import { DEGREE } from '../../../crystal/rotation.ts';
import { withHdf5, type Hdf5File } from '../../hdf5/file.ts';
import { quoted } from '../../text.ts';
import { indexedPhase, laueOfSymbol } from '../laue.ts';
import type { ScanOptions } from '../options.ts';
import { edaxPoints, laueOfCode } from './edax.ts';
import { LAUE_NUMBERS, oxfordPoints } from './oxford.ts';
import { checkPointCount, interleaved, rasterCoordinates, type Scan } from './scan.ts';

/** EDAX's position for a place in the grid that has no point. */
const NO_POSITION = -1111111;

const scanNames = (hdf5: Hdf5File): string[] =>
  hdf5.keys('/').filter((name) => hdf5.kind(`/${name}/EBSD/Data`) === 'group');

export const holdsScans = (file: string): Promise<boolean> =>
  withHdf5(file, (hdf5) => scanNames(hdf5).length > 0);

/** The datasets of one group. */
class Group {
  constructor(
    readonly hdf5: Hdf5File,
    readonly path: string,
  ) {}

  has(name: string): boolean {
    return this.hdf5.kind(`${this.path}/${name}`) !== undefined;
  }

  group(name: string): Group {
    return new Group(this.hdf5, `${this.path}/${name}`);
  }

  /** The groups in this one, by the numbers that name them. */
  numbered(): [number, Group][] {
    const names = this.hdf5.keys(this.path).filter((name) => /^\d+$/.test(name));
    if (names.length === 0) this.hdf5.fail(`${this.path} describes no phase.`);
    return names
      .sort((a, b) => Number(a) - Number(b))
      .map((name) => [Number(name), this.group(name)]);
  }

  size(name: string): number {
    return this.hdf5.shape(`${this.path}/${name}`).reduce((product, extent) => product * extent, 1);
  }

  /** A dataset that must hold `count` numbers. */
  column(name: string, count: number): Float64Array {
    const [path, size] = [`${this.path}/${name}`, this.size(name)];
    if (size !== count || count === 0)
      this.hdf5.fail(`${path} has ${size} values, where the map needs ${count || 'some'}.`);
    return this.hdf5.numbers(path);
  }

  /** A few settings, as they were typed before single precision stored them. None if absent. */
  values(name: string): number[] {
    const stored = this.has(name) ? this.hdf5.numbers(`${this.path}/${name}`) : [];
    return Array.from(stored.slice(0, 3), (value) => significant(value, 7));
  }

  text(name: string): string {
    return this.has(name)
      ? String(this.hdf5.content(`${this.path}/${name}`)?.[0] ?? '').trim()
      : '';
  }
}

function readOxford(scan: Group, file: string, processed?: boolean): Scan {
  const { hdf5 } = scan;
  const header = scan.group('EBSD/Header');
  const isCleaned = scan.has('Data Processing/Data/Euler');
  if (processed && !isCleaned) hdf5.fail('it has no processed orientations.');
  if (processed === undefined && isCleaned) {
    notice(
      `${file}: the map is read as acquired. For the cleaned one in it, give processed: true (--processed).`,
    );
  }
  const technique = scan.group(processed ? 'Data Processing' : 'EBSD');
  const described = technique.has('Header/Phases') ? technique.group('Header') : header;
  const phases = described
    .group('Phases')
    .numbered()
    .map(([number, group], index) => {
      if (number !== index + 1) hdf5.fail(`its header lacks phase ${index + 1}.`);
      const symbol = hdf5.attribute(`${group.path}/Laue Group`, 'Symbol');
      const [stated] = group.values('Laue Group');
      const angles = group.values('Lattice Angles').map((angle) => angle / DEGREE);
      const entry = {
        name: group.text('Phase Name') || `phase ${number}`,
        laue: laueOfSymbol(String(symbol)) ?? LAUE_NUMBERS[stated - 1],
        cell: [...group.values('Lattice Dimensions'), ...angles],
        spaceGroup: group.values('Space Group')[0],
      };
      return indexedPhase({ ...entry, stated }, file);
    });
  const [columns, rows] = ['X Cells', 'Y Cells'].map((name) => header.column(name, 1)[0]);
  // A line scan has a step of 0 across it.
  const steps = ['X Step', 'Y Step'].map((name) => header.values(name)[0]);
  if (!(columns >= 1 && steps[0] > 0 && (steps[1] > 0 || rows === 1))) {
    hdf5.fail(
      `a map cannot have ${columns} × ${rows} cells with steps of ${steps.map(Number).join(' × ')}.`,
    );
  }
  const count = columns * rows;
  checkPointCount(count, file);
  const data = technique.group('Data');
  const points = oxfordPoints({
    angles: data.column('Euler', 3 * count),
    unit: 'radians',
    numbers: data.column('Phase', count),
    phases,
    surface: header.values('Specimen Orientation Euler').map((angle) => angle / DEGREE),
    placeOf: (point) => ({ file: `${file}, point ${point + 1}` }),
  });
  return {
    file,
    coordinates: rasterCoordinates(count, columns, [steps[0], steps[1] || 0]),
    ...points,
  };
}

function readEdax(scan: Group, file: string, minConfidence?: number): Scan {
  const [data, header] = ['EBSD/Data', 'EBSD/Header'].map((name) => scan.group(name));
  const listed = header
    .group('Phase')
    .numbered()
    .map(([number, group]) => {
      const stated = group.text('Symmetry') || group.text('LGsymID');
      const symbol = /\[(.*)\]/.exec(group.text('Laue Group') || group.text('Point Group'))?.[1];
      const entry = {
        name: group.text('MaterialName') || `phase ${number}`,
        laue: laueOfCode(stated) ?? laueOfSymbol(symbol),
        cell: ['a', 'b', 'c', 'alpha', 'beta', 'gamma'].map(
          (name) => group.values(`Lattice Constant ${name}`)[0],
        ),
      };
      return { number, phase: indexedPhase({ ...entry, stated }, file) };
    });
  const count = data.size('Phi1');
  checkPointCount(count, file);
  const across = data.column('X Position', count);
  const column = (name: string): Float64Array =>
    data.column(name, count).filter((_, point) => across[point] !== NO_POSITION);
  const [x, y] = ['X Position', 'Y Position'].map(column);
  if (x.length === 0) scan.hdf5.fail('none of its points has a position.');
  const points = {
    file,
    angles: interleaved(['Phi1', 'Phi', 'Phi2'].map(column)),
    confidence: data.has('CI') ? column('CI') : undefined,
    numbers: data.has('Phase') ? column('Phase') : undefined,
    listed,
    setting: header.values('Coordinate System/ID')[0],
    placeOf: (point: number) => ({ file: `${file}, point ${point + 1}` }),
  };
  return {
    file,
    coordinates: [x, y, new Float64Array(x.length)],
    ...edaxPoints(points, minConfidence),
  };
}

export function readHdf5Scan(
  file: string,
  { scan: wanted, minConfidence, processed }: ScanOptions,
): Promise<Scan> {
  return withHdf5(file, (hdf5) => {
    const names = scanNames(hdf5);
    if (names.length === 0) hdf5.fail('it holds no EBSD map: none of its groups has EBSD/Data.');
    const only = names.length === 1 ? names[0] : undefined;
    const name =
      wanted === undefined
        ? only
        : (names.find((each) => each === String(wanted)) ?? names[Number(wanted) - 1]);
    if (name === undefined) {
      const listed = names.slice(0, 20).map(quoted);
      return hdf5.fail(`its scans are ${listed.join(', ')}. Choose one, as in scan: ${listed[0]}.`);
    }
    const scan = new Group(hdf5, `/${name}`);
    if (scan.has('EBSD/Data/Euler')) return readOxford(scan, file, processed);
    if (scan.has('EBSD/Data/Phi1') && scan.has('EBSD/Header/Phase'))
      return readEdax(scan, file, minConfidence);
    return hdf5.fail(
      `the scan ${quoted(name)} has no Euler angles as Oxford or EDAX store them. If it is indexed, export it as .ang or .ctf.`,
    );
  });
}
