import { inner } from '../array/dense.ts';
import { ALONE } from '../parallel/communicator.ts';

/** Two steps are driven alike if the cosine between what drives them is above this. */
const ALIKE = 0.99;
/**
 * The share of the last change of velocity that is expected again, since the velocity levels off.
 */
const PERSISTENCE = 0.8;
/**
 * A step driven this many times less was as good as a hold: its solution is relaxation and
 * rounding.
 */
const MOST_RATIO = 100;

/** What makes a step deform the body: its prescribed motion, and the forces at its end. */
export interface Drive {
  timeStep: number;
  motion: Float64Array;
  loads: Float64Array;
  temperature?: { from: number; to: number };
}

const heatingOf = ({ temperature }: Drive): number =>
  temperature ? temperature.to - temperature.from : 0;

interface Past {
  drive: Drive;
  loadChange: Float64Array;
  unknowns: Float64Array;
  /** How many times as far it was driven as the step before it, whose solution is `earlier`. */
  ratio: number;
  earlier?: Float64Array;
}

/** Guesses a step's solution from those of the last two. */
export class Predictor {
  private last?: Past;
  private isStale = true;
  private judged?: { drive: Drive; ratio: number };

  /** Each rank gives the drive of its own part. */
  constructor(private readonly communicator = ALONE) {}

  /** Fills in the guess. Returns how many times as far the step is driven as the last, or zero if
   * the loads have changed so that there is no guess. */
  guess(unknowns: Float64Array, drive: Drive): number {
    const ratio = this.proportion(drive);
    this.judged = { drive, ratio };
    if (ratio === 0) return 0;
    const { unknowns: latest, earlier = latest, ratio: lastRatio } = this.last!;
    // A straight line through the middles of the two steps, but no further than they are apart.
    const trend =
      lastRatio && PERSISTENCE * Math.min(((ratio + 1) * lastRatio) / (lastRatio + 1), 1);
    for (let i = 0; i < unknowns.length; i++)
      unknowns[i] = ratio * (latest[i] + trend * (latest[i] - lastRatio * earlier[i]));
    return ratio;
  }

  /** Keeps the arrays of an accepted step. */
  remember(unknowns: Float64Array, drive: Drive): void {
    const ratio = this.judged?.drive === drive ? this.judged.ratio : this.proportion(drive);
    const earlier = ratio > 0 ? this.last!.unknowns : undefined;
    this.last = { drive, loadChange: this.loadChange(drive), unknowns, ratio, earlier };
    this.isStale = false;
  }

  /** Whether a step moves nothing, under the forces of the last one, which are not all zero. */
  holdsForces(drive: Drive): boolean {
    const { motion, loads } = drive;
    if (heatingOf(drive) !== 0) return false;
    const last = this.last?.drive.loads;
    if (last?.length !== loads.length) return false;
    const change = this.loadChange(drive);
    const [size, moved, changed] = this.products(
      [loads, loads],
      [motion, motion],
      [change, change],
    );
    return size > 0 && moved === 0 && changed <= 1e-24 * size;
  }

  /** Call when the unknowns take on another meaning. */
  forget(): void {
    this.isStale = true;
  }

  private products(...pairs: Float64Array[][]): Float64Array {
    return this.communicator.sum(Float64Array.from(pairs, ([a, b]) => inner(a, b)));
  }

  private loadChange({ loads }: Drive): Float64Array {
    return loads.map((load, i) => load - (this.last?.drive.loads[i] ?? 0));
  }

  /** How many times as far a step is driven as the last; zero if it goes another way. */
  private proportion(drive: Drive): number {
    const { last } = this;
    if (!last || this.isStale || drive.loads.length !== last.drive.loads.length) return 0;
    const [heating, lastHeating] = [heatingOf(drive), heatingOf(last.drive)];
    if (Math.sign(heating) !== Math.sign(lastHeating)) return 0;
    for (const [now, then] of [
      [drive.motion, last.drive.motion],
      [this.loadChange(drive), last.loadChange],
    ]) {
      const [nowSquares, thenSquares, overlap] = this.products(
        [now, now],
        [then, then],
        [now, then],
      );
      if (nowSquares === 0 && thenSquares === 0) continue;
      const isAlike = overlap > ALIKE * Math.sqrt(nowSquares * thenSquares);
      return isAlike && overlap < MOST_RATIO * thenSquares ? overlap / thenSquares : 0;
    }
    if (heating !== 0) return heating / lastHeating < MOST_RATIO ? heating / lastHeating : 0;
    return drive.timeStep / last.drive.timeStep;
  }
}
