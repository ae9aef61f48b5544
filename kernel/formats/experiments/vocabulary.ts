// What headings and units mean. A unit settles the kind of a column in any language; the words
// are needed only where the unit is missing, or where two columns are of one kind.
import { IN_MEGAPASCALS, POUND_FORCE } from '../../post/units.ts';

export type Dimension = 'stress' | 'strain' | 'force' | 'length' | 'area' | 'time';

export interface Unit {
  dimension: Dimension;
  /** As it is shown. */
  name: string;
  /** To MPa, a fraction, N, mm, mm² or s. */
  factor: number;
}

/** Lower case and without accents; ² is 2, and both micro signs are μ. */
export const plain = (text: string): string =>
  text.normalize('NFKD').replace(/\p{M}/gu, '').normalize('NFC').toLowerCase().replaceAll('ł', 'l');

/** In newtons. */
const KILOGRAM_FORCE = 9.80665;
const { Pa, kPa, MPa, GPa, psi, ksi } = IN_MEGAPASCALS;

/** The factor of each unit, under its name and its other spellings. */
// prettier-ignore
const UNITS: Record<Dimension, Record<string, number>> = {
  stress: {
    'MPa N/mm2 nmm-2 mn/m2 мпа н/мм2': MPa, 'GPa kN/mm2 гпа': GPa, 'kPa кпа': kPa, 'Pa N/m2 па': Pa,
    'ksi kpsi kip/in2': ksi, 'psi lbf/in2 lb/in2': psi, 'kgf/mm2 kg/mm2': KILOGRAM_FORCE,
  },
  strain: {
    'fraction 1 - mm/mm m/m in/in мм/мм strain unitless dimensionless ε': 1,
    '% percent percentage pct %strain': 1e-2, 'mm/m ‰ millistrain mε': 1e-3,
    'microstrain με ue μe uε ustrain μstrain microstrains micro-strain μm/m um/m μin/in uin/in ppm': 1e-6,
  },
  force: {
    'N newton newtons н': 1, 'kN кн': 1e3, daN: 10, 'kgf kg kp кгс': KILOGRAM_FORCE,
    'lbf lb lbs': POUND_FORCE, 'kip kips klbf': 1e3 * POUND_FORCE,
    MN: 1e6, mN: 1e-3, 'μN uN': 1e-6,
  },
  length: {
    'mm мм': 1, cm: 10, m: 1e3, 'μm um micron microns': 1e-3, nm: 1e-6, 'Å angstrom ang': 1e-7,
    'in inch inches': 25.4,
  },
  area: { 'mm2 sqmm мм2': 1, cm2: 100, m2: 1e6, 'in2 sqin': 25.4 ** 2 },
  time: { 's sec secs second seconds sek с': 1, ms: 1e-3, min: 60, 'h hr': 3600 },
};

const BY_SPELLING = new Map(
  Object.entries(UNITS).flatMap(([dimension, units]) =>
    Object.entries(units).flatMap(([spellings, factor]) => {
      const names = spellings.split(' ');
      return names.map((each) => [plain(each), { dimension, name: names[0], factor } as Unit]);
    }),
  ),
);

/** The unit that `text` spells, with or without brackets. A power of ten is one of strain. */
export function parseUnit(text: string): Unit | undefined {
  const bare = plain(text)
    .replace(/[\s^*()[\]{}]|\.$/g, '')
    .replaceAll('−', '-');
  const power = /^[x×]?(?:10|1e)-0?([2-6])$/.exec(bare)?.[1];
  if (power) return { dimension: 'strain', name: `1e-${power}`, factor: 10 ** -Number(power) };
  if (bare !== 'mn') return BY_SPELLING.get(bare);
  // Only the letter case tells a meganewton from a millinewton.
  const name = /[mM]N/.exec(text)?.[0];
  return name ? { dimension: 'force', name, factor: UNITS.force[name] } : undefined;
}

export const unitNames = (dimension: Dimension): string[] =>
  Object.keys(UNITS[dimension]).map((spellings) => spellings.split(' ')[0]);

const MULTIPLIER =
  /(?:(?<!\p{L})[x×*] ?|(?<=[([]))(?:1(0{2,6})|(?:10\^?|1e)([+−-]?\d))(?![\d.])(?! ?(?:mm|k|hz)\b)|\b10\^([+−-]?\d)/iu;

/**
 * The unit with any power of ten that stands in the name, as in "Stress (×1000 psi)". A strain is
 * small whichever way its power is written; of other quantities a negative power is ambiguous.
 */
export function scaledBy(name: string, unit: Unit | undefined): Unit | undefined {
  const found = MULTIPLIER.exec(name.replaceAll('⁻', '-').normalize('NFKC'));
  if (!found || !unit) return unit;
  const written = found[1]?.length ?? Number((found[2] ?? found[3]).replace('−', '-'));
  if (written < 0 && unit.dimension !== 'strain') return undefined;
  const power = unit.dimension === 'strain' ? -Math.abs(written) : written;
  // "Load (100 kN)" names a load cell, and "Strain × 100 (%)" says one thing twice.
  const isRating = /^\d+$/.test(found[0]) && unit.dimension !== 'stress';
  if (isRating || (power < 0 && Math.round(Math.log10(unit.factor)) === power)) return unit;
  return { ...unit, name: `1e${power} ${unit.name}`, factor: unit.factor * 10 ** power };
}

/** A heading as its name and the unit in it: "Load (kN)", "Load, kN", "load_kN", "Load / kN". */
export function splitUnit(heading: string): { name: string; unit?: Unit } {
  const bracketed = [...heading.matchAll(/[([{]([^()[\]{}]*)[)\]}]/g)].reverse();
  // "(1)" numbers a channel, unless it is all that a heading about strain says.
  const known = bracketed.find(
    ([, text]) => parseUnit(text) && (text !== '1' || bracketed.length === 1),
  );
  if (known) return { name: heading.replace(known[0], '').trim(), unit: parseUnit(known[1]) };
  for (const { index } of heading.matchAll(/[\s_,/]+|(?=%)/g)) {
    const rest = heading
      .slice(index)
      .replace(/^[\s_,/]+/, '')
      .replace(/_per_|_/gi, '/');
    const unit = /^(?:1|-|strain|ε|a|min)[)\]]?$/i.test(rest) ? undefined : parseUnit(rest);
    if (unit && index > 0) return { name: heading.slice(0, index).replace(/\s+in$/i, ''), unit };
  }
  if (heading.startsWith('%')) return { name: heading.slice(1).trim(), unit: parseUnit('%') };
  return { name: heading };
}

const anyOf = (words: string): RegExp =>
  new RegExp(words.trim().split(/\s+/).join('|').replaceAll('~', '[ -]?'), 'u');

/** Parts of words, as `plain` gives them; ~ stands for a space, a hyphen or nothing. */
export const WORDS = {
  stress: anyOf(`stress spannung contrainte tension tensao esfuerzo sforzo napr.{1,2}eni napeti
    spanning gerilme напряж 应力 應力 応力 응력 σ \\bsig(ma)?\\b`),
  strain: anyOf(`strain dehnung deforma odkszta \\brek\\b tojning gerinim деформ 应变 應變 ひすみ 歪
    변형 ε \\beps ^e~(true|eng)`),
  force:
    anyOf(`\\bload force kraft \\blast\\b charge carga fuerza forca forza carico \\bsila obci.{1,2}eni
    kracht kuvvet нагрузк сила усили 载荷 荷重 試験力 力值 하중`),
  length: anyOf(`extension displac elongat position stroke travel crosshead weg verlangerung
    langenanderung allongement deplacement desplaz alarg desloca spostam allungam przemieszcz
    wyd.u.eni перемещ удлин 位移 変位 변위`),
  time: anyOf('\\btime zeit temps\\b tiempo tempo\\b czas godzina время 时间 時間 시간'),
  true: anyOf(
    'true wahr vraie? rationnel verdade vera\\b vero\\b rzeczywist истин 真 \\blog cauchy',
  ),
  extensometer: anyOf(
    'extensom ekstensom estensim video \\bave\\b \\bdic\\b gauge gage strain~\\d clip 伸ひ計 引伸 变形',
  ),
  /** Zwick's "standard travel" is whichever sensor gives the strain, so it says nothing. */
  crosshead:
    anyOf(`cross~head displac position stroke (?<!standard~)travel actuator traverse przemieszcz
    \\bgrips?\\b machine maschine kolben piston einspann ecartement
    \\(extension\\) deplacement desplaz 位移 ストローク`),
  /** Channels that have the right unit and are still not what a tensile curve is made of. */
  other:
    anyOf(`(?<![a-z])(std|stdev|sd)\\b transv lateral quer poprzecz radial diamet width breite thick poisson plastic elastic
    rate\\b speed modul temp(?!s\\b|o\\b) humid pressure command setpoint error gauge~length gage~length`),
};

/** A heading as words for `WORDS`, so that `true_stress` and `TrueStress` read "true stress". */
export const wordsOf = (heading: string): string =>
  plain(heading.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')).replace(/[_.]/g, ' ');

/** What a heading's words name. "Strain (Displacement)" is a strain, so the order counts. */
export const dimensionNamed = (words: string): Dimension | undefined =>
  (['strain', 'stress', 'force', 'length', 'time'] as const).find((kind) =>
    WORDS[kind].test(words),
  );
