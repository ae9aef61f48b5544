// What the lines above a list of orientations say about its columns.
import type { AngleUnit, Descriptor } from '../../../crystal/descriptors.ts';

/** The columns of an orientation, counted from 0, and how sure their names make us. */
export interface NamedColumns {
  columns: number[];
  /** Absent if the names leave it open. */
  descriptor?: Descriptor;
  unit?: AngleUnit;
  /** Whether the descriptor is only the usual meaning of these names. */
  isCustom?: boolean;
}

const numbered = (stem: string, numbers: string): string =>
  [...numbers].map((number) => stem + number).join(' ');

/** The first that has a column for each of its names is taken. */
const NAMINGS: [names: string, meaning: Omit<NamedColumns, 'columns'>][] = [
  ['(?:phi|φ)1 (?:phi|φ) (?:phi|φ)2', { descriptor: 'bunge' }],
  // DREAM.3D's tables of features.
  [numbered('(?:avg|average)?eulerangles', '012'), { descriptor: 'bunge', unit: 'radians' }],
  [numbered('(?:euler(?:angles?)?|eul?|ea)', '123'), { descriptor: 'bunge', isCustom: true }],
  // Kocks's angles and Roe's have the same names.
  ['(?:psi|ψ) (?:theta|θ) (?:phi|φ)', {}],
  [numbered('q(?:uat(?:ernion)?)?', 'wxyz'), { descriptor: 'quaternion' }],
  [numbered('q(?:uat(?:ernion)?)?', '0123'), { descriptor: 'quaternion' }],
  ['q?[0rs] q?[xi] q?[yj] q?[zk]', { descriptor: 'quaternion' }],
  [numbered('rod(?:rigues)?', '123'), { descriptor: 'rodrigues' }],
];

const MENTIONS: [RegExp, Descriptor | 'roe'][] = [
  [/kocks(?!\W{1,3}(?:and )?mecking)/, 'kocks'],
  [/rodrigues/, 'rodrigues'],
  [/bunge|(?:phi|φ)_?[1₁]/, 'bunge'],
  [/axis.{0,40}angle/, 'axisAngle'],
  [/\b(?:roe|matthies|canova)\b/, 'roe'],
];

const UNIT = /[([][^()[\]]*[)\]]|[_ ](?:deg(?:rees?)?|rad(?:ians?)?)\b|°/g;
/** What is left of the cells in a row of units. */
const UNIT_NAME = /^(?:deg(?:rees?)?|rad(?:ians?)?|[mμu]?m|1)?$/;

/** The name of each of `width` columns, in lower case and with only its letters and digits. */
export function columnNames(header: string[], width: number): string[] {
  for (const line of header.slice(-3).reverse()) {
    const plain = line.slice(0, 20_000).normalize('NFKC').toLowerCase().replaceAll('ϕ', 'φ');
    const bare = plain.replace(/^[\s#%!/]+/, '').replace(UNIT, '');
    for (const parting of [/[,;\t|]/, /\s{2,}/, /[\s,;|]+/]) {
      const names = bare.split(parting).map((name) => name.replace(/[^\p{L}\p{N}]/gu, ''));
      while (names.length > width && names.at(-1) === '') names.pop();
      if (names.length === width && !names.every((name) => UNIT_NAME.test(name))) return names;
    }
  }
  return [];
}

export function namedColumns(names: string[]): NamedColumns | undefined {
  for (const [patterns, meaning] of NAMINGS) {
    const columns = patterns
      .split(' ')
      .map((pattern) => names.findIndex((name) => new RegExp(`^${pattern}$`).test(name)));
    if (!columns.includes(-1)) return { columns, ...meaning };
  }
  return undefined;
}

/** The conventions that a header mentions. */
export function mentionedIn(header: string[]): (Descriptor | 'roe')[] {
  const text = header.join(' ').toLowerCase();
  return MENTIONS.filter(([pattern]) => pattern.test(text)).map(([, descriptor]) => descriptor);
}

export const WEIGHT_NAME = /^(?:weights?|wgt|wt|w|(?:vol(?:ume)?|area)?frac(?:tion)?|vf)$/;
/** The value of an orientation distribution, which is a weight per volume of orientation space. */
export const DENSITY_NAME = /^(?:value|odf|intensity|density|mrd|mud|fg?)$/;
export const SIZE_NAME = /^(?:vol(?:umes?)?|area|size)$/;
export const PHASE_NAME = /^phases?(?:id)?$/;
