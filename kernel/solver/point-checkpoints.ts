// The points' states in a checkpoint. They are stored as they lie in memory, with their layout beside
// them, so that a run resumes on any back end and with any later order of the entries.
import { InputError } from '../base/errors.ts';
import { notice } from '../base/notice.ts';
import { layout } from '../compute/hot/language.ts';
import type { Checkpoint } from '../results/record.ts';
import type { PointSet } from './point-set.ts';

/** Holds the version of this layout and the number of lanes. Version 1 has no such entry. */
export const POINT_FORMAT = 'pointFormat';
const VERSION = 2;

type Entries = Record<string, number>;

const entriesOf = ({ law, stateSize }: PointSet): Entries =>
  law.crystal?.entries ?? { state: stateSize };

export function pointStates(sets: readonly PointSet[]): Checkpoint {
  const checkpoint: Checkpoint = { [POINT_FORMAT]: Float64Array.of(VERSION, sets[0].lanes) };
  sets.forEach((points, index) => {
    checkpoint[`points${index}`] = points.old;
    const starts = layout(entriesOf(points));
    for (const [name, width] of Object.entries(entriesOf(points)))
      checkpoint[`points${index}.${name}`] = Float64Array.of(starts[name], width);
  });
  return checkpoint;
}

/** Where version 1 kept each entry of a law's state, and how long that state was. */
function firstLayout(points: PointSet): { places: Record<string, number[]>; size: number } {
  const now = entriesOf(points);
  const count = now.strengths ?? now.backStresses;
  const crystal = {
    ...{ stress: 6, plasticWork: 1, hardness: 1, slipRate: 1, accumulatedSlip: 1, energy: 1 },
    ...{ logVolume: 1, strain: 5, orientation: 4 },
    ...(count && { strengths: count, backStresses: count, slipRates: count }),
  };
  const entries: Entries = points.law.crystal ? crystal : now;
  const starts = layout(entries);
  const kept = Object.keys(entries).filter((name) => name in now);
  return {
    places: Object.fromEntries(kept.map((name) => [name, [starts[name], entries[name]]])),
    size: starts.size,
  };
}

function storedLayout(stored: Checkpoint, prefix: string): ReturnType<typeof firstLayout> {
  const own = Object.entries(stored).filter(([name]) => name.startsWith(prefix));
  const places = Object.fromEntries(
    own.map(([name, place]) => [name.slice(prefix.length), [...place]]),
  );
  return { places, size: own.reduce((size, [, place]) => size + place[1], 0) };
}

export const otherLawError = (): InputError =>
  new InputError(
    'The run cannot be resumed with these materials, since its checkpoint holds a state of another size. ' +
      'Their parameters and the loads may change, but not the kind of law.',
  );

/** Writes the stored states into the points. */
export function restorePoints(sets: readonly PointSet[], stored: Checkpoint): void {
  const [version, lanes] = stored[POINT_FORMAT] ?? [1, 2];
  if (version > VERSION)
    throw new InputError('The checkpoint was written by a later Grainbook. Upgrade to resume it.');
  if (stored[`points${sets.length}`]) throw otherLawError();
  let lacksStrain = false;
  sets.forEach((points, index) => {
    const { pointCount, elements, old } = points;
    const values = stored[`points${index}`];
    const { places, size } =
      version === 1 ? firstLayout(points) : storedLayout(stored, `points${index}.`);
    const now = entriesOf(points);
    const isNew = (name: string): boolean => version === 1 && name === 'plasticStrain';
    const fits =
      values?.length === Math.ceil(elements.length / lanes) * lanes * pointCount * size &&
      Object.keys({ ...now, ...places }).every(
        (name) => places[name]?.[1] === now[name] || isNew(name),
      );
    if (!fits) throw otherLawError();
    lacksStrain ||=
      'plasticStrain' in points.law.fields && 'plasticStrain' in now && !places.plasticStrain;
    const starts = layout(now);
    const moves = Object.entries(places).flatMap(([name, [start, width]]) =>
      Array.from({ length: width }, (_, i) => [
        lanes * (start + i),
        points.lanes * (starts[name] + i),
      ]),
    );
    for (let slot = 0; slot < points.slotCount; slot++) {
      const own = Math.min(slot, elements.length - 1);
      for (let point = 0; point < pointCount; point++) {
        const from = ((own - (own % lanes)) * pointCount + point * lanes) * size + (own % lanes);
        const to = points.indexOf(slot, point, points.stateSize);
        for (const move of moves) old[to + move[1]] = values[from + move[0]];
      }
    }
  });
  if (lacksStrain)
    notice(
      "The checkpoint holds no equivalent plastic strain, so the crystals' field plasticStrain counts from here.",
    );
}
