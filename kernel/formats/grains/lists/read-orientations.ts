import { InputError } from '../../../base/errors.ts';
import type { Orientations } from '../../../crystal/orientations.ts';
import { scanOrientations } from '../../meshes/gmsh/neper.ts';
import { openText, type TextScanner } from '../../text.ts';
import { readScan, scanFormatOf } from '../ebsd/formats.ts';
import { inMapAxes, type Scan } from '../ebsd/scan.ts';
import { noticeUnused, scanFields } from '../options.ts';
import { listOptions, type OrientationListOptions } from './options.ts';
import { orientationsIn, scanTable } from './table.ts';
import { scanVpscTexture } from './vpsc.ts';

const TABLE_OPTIONS = ['descriptor', 'unit', 'rotation', 'columns', 'weights', 'phase'];

function pointsOfPhase({ file, pointPhases, phases }: Scan, wanted?: string | number): number[] {
  const present = [...new Set(pointPhases)].filter(Boolean).sort((a, b) => a - b);
  const isWanted = (phase: number): boolean =>
    [String(phase), phases[phase - 1].name.toLowerCase()].includes(String(wanted).toLowerCase());
  const chosen = wanted === undefined ? present : present.filter(isWanted);
  if (chosen.length !== 1) {
    const listed = present.map((phase) => `${phase} (${phases[phase - 1].name})`).join(', ');
    const cause = `its indexed phases are ${listed || 'none'}. Give the option phase to choose one.`;
    throw new InputError(cause, { file });
  }
  return [...pointPhases.keys()].filter((point) => pointPhases[point] === chosen[0]);
}

/** FEPX's simulation.ori, which is a section of Neper's mesh file. Undefined for other files. */
function scanFepxOrientations(scanner: TextScanner): Orientations | undefined {
  const { bytes } = scanner;
  if (!/^\s*\$[A-Z]/.test(bytes.toString('latin1', 0, 100))) return undefined;
  const moveTo = (section: string): boolean => {
    const start = bytes.indexOf(section);
    if (start >= 0) scanner.position = start + section.length;
    return start >= 0;
  };
  const version = moveTo('$MeshVersion') ? scanner.word('a version') : undefined;
  if (!moveTo('$ElementOrientations') && !moveTo('$ElsetOrientations')) {
    scanner.fail('it has neither $ElsetOrientations nor $ElementOrientations.', 0);
  }
  const { numbers, orientations, position } = scanOrientations(scanner, version);
  if (!scanner.peek()?.startsWith('$End')) scanner.unexpected('the end of the section');
  const rows = new Map(numbers.map((number, row) => [number, row]));
  return orientations.select(
    numbers.map(
      (_, k) => rows.get(k + 1) ?? scanner.fail(`number ${k + 1} has no orientation.`, position),
    ),
  );
}

/**
 * Reads a text file with one orientation a row, a texture with its weights (VPSC, MTEX), FEPX's
 * orientation file, or the indexed points of an EBSD map.
 * @example await readOrientations('bunge.txt', { descriptor: 'bunge', unit: 'degrees' })
 */
export async function readOrientations(
  path: string,
  options?: OrientationListOptions,
): Promise<Orientations> {
  const settings = listOptions(options, 'readOrientations');
  const format = await scanFormatOf(path);
  if (format) {
    noticeUnused(path, options, ['phase', ...Object.keys(scanFields)]);
    const scan = await readScan(format, path, settings);
    const points = scan.points.select(pointsOfPhase(scan, settings.phase));
    return inMapAxes(points, scan, settings.eulerAxes);
  }
  const scanner = openText(path);
  const start = scanner.bytes.toString('latin1', 0, 400);
  if (/^\s*\*\*\*tes[sr]/.test(start)) {
    scanner.fail('this is a Neper tessellation. readMicrostructure gives its orientations.');
  }
  // popLA's second line: a reflection, and the steps and ends of its two angles in fixed widths.
  if (/^.*\r?\n.{5}[ \d]{3}\.\d[ \d]{3}\.\d[ \d]{3}\.\d[ \d]{3}\.\d[ \d]{2}/.test(start)) {
    scanner.fail(
      "this is in popLA's format for pole figures, which are no list of orientations.",
      0,
    );
  }
  const ofFepx = scanFepxOrientations(scanner);
  const ofVpsc = ofFepx ? undefined : scanVpscTexture(scanner, settings);
  noticeUnused(path, options, ofFepx ? [] : ofVpsc ? ['table', ...TABLE_OPTIONS] : TABLE_OPTIONS);
  return ofFepx ?? ofVpsc ?? orientationsIn(scanTable(scanner), settings);
}
