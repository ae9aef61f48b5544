import { inner } from './newton.ts';

/** Two steps are driven alike if the cosine between what drives them is above this. */
const ALIKE = 0.99;

/** What makes a step deform the body: prescribed motion, and the change of applied forces. */
export interface Drive {
  timeStep: number;
  motion: Float64Array;
  forceChange: Float64Array;
}

interface Past {
  drive: Drive;
  unknowns: Float64Array;
}

/** How many times as far `now` goes as `then`; zero if it goes another way. */
function proportion(now: Drive, then: Drive): number {
  for (const key of ['motion', 'forceChange'] as const) {
    const [nowSquares, thenSquares] = [inner(now[key], now[key]), inner(then[key], then[key])];
    if (nowSquares === 0 && thenSquares === 0) continue;
    const overlap = inner(now[key], then[key]);
    return overlap > ALIKE * Math.sqrt(nowSquares * thenSquares) ? overlap / thenSquares : 0;
  }
  return now.timeStep / then.timeStep;
}

/** Guesses a step's solution from those of the last two. */
export class Predictor {
  private past: Past[] = [];

  /** Fills in the guess. Returns false if the loads have changed so that there is none. */
  guess(unknowns: Float64Array, drive: Drive): boolean {
    const [last, before] = this.past;
    const ratio = last ? proportion(drive, last.drive) : 0;
    if (ratio === 0) return false;
    const earlierRatio = before ? proportion(drive, before.drive) : 0;
    // A straight line through the middles of the two steps, damped because the velocity levels off.
    const reach = earlierRatio && (1 + 1 / ratio) / (1 / ratio + 1 / earlierRatio);
    const trend = 0.5 * Math.min(reach, 1);
    for (let i = 0; i < unknowns.length; i++) {
      const steady = ratio * last.unknowns[i];
      unknowns[i] = trend ? steady + trend * (steady - earlierRatio * before.unknowns[i]) : steady;
    }
    return true;
  }

  remember(unknowns: Float64Array, drive: Drive): void {
    this.past = [{ drive, unknowns: unknowns.slice() }, ...this.past.slice(0, 1)];
  }

  forget(): void {
    this.past = [];
  }
}
