// Which of a table's strains and extensions is the specimen's. The data decide, and names break ties.
import { rounded } from '../../base/format.ts';
import { peakOf } from '../../post/line-fit.ts';
import { describe, preferring, type Channel } from './channels.ts';
import { areProportional, isDriven, responseOf, type Loading, type Response } from './response.ts';
import { dimensionNamed, WORDS } from './vocabulary.ts';

export interface StretchChoice {
  stretch: Channel;
  /** Whether it measures on the specimen, on the machine, or neither can be told. */
  place?: 'specimen' | 'machine';
  /** Other signals that follow the load. */
  rivals: Channel[];
  remarks: string[];
}

export interface StretchContext {
  loading: Loading;
  /** The time at each row of the table. */
  times?: Float64Array;
  /** Whether the stress is a true one. */
  isTrue: boolean;
  /** Whether a channel for an extensometer was found dead. */
  lacksExtensometer: boolean;
  ask(channels: Channel[], reason: string): never;
}

/** One signal, which a file may hold in several columns and units. */
type Signal = Response[];

/** Two readings of one elastic line differ by less than this factor. */
const ALIKE = 1.1;
/** The give of a machine makes at least this factor; a bent specimen makes less between two gauges. */
const MACHINE_GIVE = 2;
/** A sensor that moves less than this share of another is not on the specimen. */
const DRIFT = 0.04;
/** For comparing a strain with a length, in mm. It errs toward keeping the strain. */
const LONG_GAUGE = 100;

const isMachine = ({ channel: { words } }: Response): boolean => WORDS.crosshead.test(words);
const isExtensometer = (response: Response): boolean =>
  WORDS.extensometer.test(response.channel.words) && !isMachine(response);
const follows = ({ risesWithLoad, isSteady }: Response): boolean => risesWithLoad && isSteady;
const inMillimetres = ({ travel, channel }: Response): number =>
  channel.dimension === 'strain' ? LONG_GAUGE * travel : travel;

/** Whether two channels are one signal at one scale. */
const areSame = (a: Response, b: Response): boolean =>
  a.channel.dimension === b.channel.dimension &&
  peakOf(a.values.map((value, i) => value - b.values[i])) <= a.travel / 200 &&
  areProportional(a, b);

/** Whether a channel stays elastic, or nearly still, while another sees the specimen flow. */
const missesYield = (own: Response, other: Response): boolean =>
  other.ductility > 2 && own.ductility < 1.1;

/** A channel of each signal, of one dimension if they share one. */
function comparable(a: Signal, b: Signal): [Response, Response] | undefined {
  for (const own of a) {
    const other = b.find(({ channel }) => channel.dimension === own.channel.dimension);
    if (other) return [own, other];
  }
  return undefined;
}

/** How many times stiffer `a` is than `b`. Between a strain and a length, only the shapes can tell. */
function stiffnessRatio(a: Signal, b: Signal): number {
  const pair = comparable(a, b);
  if (pair) return pair[1].compliance / pair[0].compliance;
  const end = Math.min(...[a, b].map(([{ values, travel }]) => values.indexOf(travel)));
  const [own, other] = [a, b].map(([{ values, compliance }]) => values[end] / compliance);
  return own / other;
}

/** How near to the specimen its names put a signal. A nominal strain is the crosshead's in ISO 527. */
function nearness(signal: Signal): number {
  if (signal.some(isExtensometer)) return 3;
  if (signal.some(isMachine)) return 0;
  return signal.some(({ channel }) => /nomin/.test(channel.words)) ? 1 : 2;
}

/** Whether `a` is the better reading of the specimen, beyond doubt. */
function beats(a: Signal, b: Signal): boolean {
  const ratio = stiffnessRatio(a, b);
  const [own, other] = [a, b].map(nearness);
  const isPlainlySofter = (factor: number): boolean => ratio < 1 / factor;
  if (!comparable(a, b)) {
    // A strain needs no gauge length, so a length must do better to be preferred.
    if (own === 0 || other === 0)
      return own > other || (own === other && a[0].channel.dimension === 'strain');
    if (a[0].channel.dimension === 'strain')
      return !isPlainlySofter(other === 3 ? ALIKE : MACHINE_GIVE);
    return own === 3 && ratio > ALIKE;
  }
  if (own !== other) return own > other && !isPlainlySofter(ALIKE);
  // Of two measures of the machine, the one nearer to the specimen is the stiffer.
  return own < 3 && ratio > (own === 0 ? 1 : MACHINE_GIVE);
}

/** The column to take of one signal. Copies at different scales leave the choice to their names. */
function columnOf(signal: Signal, { isTrue, ask }: StretchContext): Response {
  let found = preferring(signal, (each) => !isMachine(each));
  const isOne = (): boolean => found.slice(1).every((each) => areSame(found[0], each));
  found = preferring(found, ({ channel }) => channel.dimension === 'strain');
  found = preferring(found, ({ channel }) => WORDS.true.test(channel.words) === isTrue);
  found = preferring(found, isExtensometer);
  if (isOne()) return found[0];
  found = preferring(found, ({ channel }) => dimensionNamed(channel.words) === channel.dimension);
  found = preferring(found, ({ channel }) => !!channel.unit);
  found = preferring(found, ({ channel }) => !/nomin/.test(channel.words));
  if (isOne()) return found[0];
  return ask(
    found.map(({ channel }) => channel),
    'differ only in scale',
  );
}

/** The channels that answer to the load. Those that plainly do not are left with a remark. */
function following(all: Response[], remarks: string[], { ask }: StretchContext): Response[] {
  const sound = all.filter(follows);
  if (sound.length === 0) return all;
  const widest = sound.reduce((a, b) => (inMillimetres(b) > inMillimetres(a) ? b : a));
  const isStill = (each: Response): boolean => inMillimetres(each) < DRIFT * inMillimetres(widest);
  // An even drift has the shape of a crosshead that keeps its speed.
  const drifts = (each: Response): boolean =>
    isStill(each) && widest.ductility > 1.5 && areProportional(each, widest);
  const kept = sound.filter(
    (each) => isMachine(each) || !(missesYield(each, widest) || drifts(each)),
  );
  const hasStrain = kept.some((each) => each.channel.dimension === 'strain' && !isMachine(each));
  for (const each of all.filter((one) => !kept.includes(one) && !isMachine(one))) {
    const { channel, risesWithLoad, isSteady } = each;
    if (hasStrain && channel.dimension === 'length' && !isExtensometer(each)) continue;
    if (!isStill(each) && (risesWithLoad || isSteady) && !kept.some(isExtensometer)) {
      ask(
        [channel, widest.channel],
        `disagree, and column ${channel.column + 1} follows the load only in part`,
      );
    }
    remarks.push(
      `The signal of ${describe(channel)} does not follow the load, and is passed over.`,
    );
  }
  return kept;
}

/** Of true and engineering strains, those that suit the stress. */
function suiting(responses: Response[], isTrue: boolean): Response[] {
  const strains = responses.filter(({ channel }) => channel.dimension === 'strain');
  const suited = preferring(strains, ({ channel }) => WORDS.true.test(channel.words) === isTrue);
  return responses.filter((each) => !strains.includes(each) || suited.includes(each));
}

/** A sensor that runs against the load may be wired backwards, or may measure the width. */
function axial(responses: Response[], { ask }: StretchContext): Response[] {
  const along = responses.filter(({ isAlong }) => isAlong);
  const against = responses.filter((each) => !each.isAlong && !isMachine(each));
  const isNamed = (each: Response): boolean =>
    isExtensometer(each) || dimensionNamed(each.channel.words) === 'strain';
  if (along.some(isNamed)) return responses.filter((each) => !against.includes(each));
  const unnamed = against.find((each) => !isNamed(each));
  if (unnamed && along.length > 0) {
    ask(
      [unnamed.channel, along[0].channel],
      `run opposite ways, so column ${unnamed.channel.column + 1} may be a width`,
    );
  }
  return responses;
}

/** Where the chosen channel of `best` measures, as far as it and the other signals show. */
function placeOf(
  chosen: Response,
  best: Signal,
  others: Signal[],
  context: StretchContext,
): StretchChoice['place'] {
  const { loading, times, lacksExtensometer } = context;
  const isLength = chosen.channel.dimension === 'length';
  // In a test that stays elastic all channels are in proportion, and that proves nothing.
  const isCopy = best.some(
    (each) => isMachine(each) && (areSame(each, chosen) || (!isLength && chosen.ductility > 1.5)),
  );
  const ratios = others
    .filter((signal) => nearness(signal) === 0 && comparable(best, signal))
    .map((signal) => stiffnessRatio(best, signal));
  // Bluehill also works a "displacement" out from the extensometer.
  if (ratios.some((ratio) => ratio > MACHINE_GIVE) && !isMachine(chosen)) return 'specimen';
  if (isMachine(chosen) || isCopy || ratios.some((ratio) => ratio < ALIKE)) return 'machine';
  if (isExtensometer(chosen) || others.length > 0) return 'specimen';
  const clock = times && Float64Array.from(loading.rows, (row) => times[row]);
  const keepsSpeed = best.some(
    (each) => clock && each.channel.dimension === 'length' && isDriven(each, clock),
  );
  return keepsSpeed || (isLength && lacksExtensometer) ? 'machine' : undefined;
}

/** `candidates` has just one channel if the user named it. */
export function chooseStretch(candidates: Channel[], context: StretchContext): StretchChoice {
  const { loading, isTrue, ask } = context;
  const remarks: string[] = [];
  const all = candidates.map((channel) => responseOf(channel, loading));
  const signals: Signal[] = [];
  for (const response of axial(suiting(following(all, remarks, context), isTrue), context)) {
    const copied = signals.find(([first]) => areProportional(first, response));
    if (copied) copied.push(response);
    else signals.push([response]);
  }
  const best =
    signals.find((signal) => signals.every((other) => other === signal || beats(signal, other))) ??
    ask(
      signals.map((signal) => columnOf(signal, context).channel),
      'follow the load, and their data do not settle which is on the specimen',
    );
  const chosen = columnOf(best, context);
  const others = signals.filter((signal) => signal !== best);
  const lacksExtensometer = context.lacksExtensometer || remarks.length > 0;
  if (!follows(chosen)) {
    remarks.push(
      `The signal of ${describe(chosen.channel)} does not rise steadily with the load, so the modulus and the yield strength are in doubt.`,
    );
  }
  const unnamed = others.find((signal) => nearness(signal) === 2 && comparable(best, signal));
  if (unnamed && !isExtensometer(chosen)) {
    remarks.push(
      `The strain is taken from ${describe(chosen.channel)}, which is ${rounded(stiffnessRatio(best, unnamed), 2)} ` +
        `times as stiff as ${describe(unnamed[0].channel)} and so seems to be on the specimen.`,
    );
  }
  return {
    stretch: chosen.channel,
    place: placeOf(chosen, best, others, { ...context, lacksExtensometer }),
    rivals: others.map((signal) => signal[0].channel),
    remarks,
  };
}
