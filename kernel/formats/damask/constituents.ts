// The list `material`, which gives each index of a grid its phase and its orientation.
import { list, satisfying } from '../../base/options.ts';
import { suggest } from '../../base/suggest.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import { Orientations } from '../../crystal/orientations.ts';
import type { Section } from '../section.ts';
import { quoted } from '../text.ts';
import { reals } from './values.ts';

export const PEARSON_SYMBOLS = new Map<unknown, Lattice>([
  ['cF', 'fcc'],
  ['cI', 'bcc'],
  ['hP', 'hcp'],
]);

export interface Grain {
  /** Its entry in the list, and that entry's one constituent. */
  entry: Section;
  constituent: Section;
  phase: string;
  /** Whether it starts with an elastic stretch, V_e. */
  isStretched: boolean;
}

const isName = satisfying('a name', (value) => ['string', 'number'].includes(typeof value));

/** The value of `key`, which must be one of the names under `group` if the file has that. */
export function nameAmong(section: Section, key: string, top: Section, group: string): string {
  const name = String(section.get(key, isName));
  const { values } = top.section(group);
  if (top.has(group) && !Object.hasOwn(values, name)) {
    const advice = suggest(name, Object.keys(values));
    section.fail(key, `is ${quoted(name)}, which is not under '${group}'. ${advice}`);
  }
  return name;
}

/**
 * The grains of a grid whose cells have these numbers, which are its indices plus one. A grain that
 * no cell has is left out. DAMASK's quaternions are passive and use the product of opposite sign
 * (P = −1). The two cancel, so its four numbers are ours; its hexagonal axes are ours too.
 */
export function readConstituents(
  top: Section,
  cellGrains: Int32Array,
): { grains: (Grain | undefined)[]; orientations: Orientations } {
  const count = cellGrains.reduce((most, grain) => Math.max(most, grain), 0);
  if (!top.has('material')) top.fail('material', "is missing. Is this DAMASK's material file?");
  const entries = top.sections('material', 0);
  if (entries.length < count)
    top.fail(
      'material',
      `lists ${entries.length} materials, but the grid uses the index ${count - 1}.`,
    );
  const isUsed = new Uint8Array(count + 1);
  for (const grain of cellGrains) isUsed[grain] = 1;
  const quaternions = new Float64Array(4 * count);
  const firsts: Section[] = [];
  const grains = entries.slice(0, count).map((entry, index) => {
    const constituents = entry.sections('constituents', 0);
    if (constituents.length === 0 || (constituents.length > 1 && isUsed[index + 1])) {
      entry.fail(
        'constituents',
        `has ${constituents.length} constituents, but a grain needs just one. Homogenization within a voxel, by isostrain or RGC, is not supported.`,
      );
    }
    const constituent = (firsts[index] = constituents[0]);
    quaternions.set(constituent.get('O', reals(4)), 4 * index);
    if (!isUsed[index + 1]) return undefined;
    const stretch = constituent.or('V_e', list(reals(3), 3), []).flat();
    const isStretched = stretch.some((value, at) => value !== Number(at % 4 === 0));
    return {
      entry,
      constituent,
      phase: nameAmong(constituent, 'phase', top, 'phase'),
      isStretched,
    };
  });
  const placeOf = (index: number): object => firsts[index].placeOf('O');
  return {
    grains,
    orientations: Orientations.read(quaternions, { descriptor: 'quaternion', placeOf }),
  };
}
