import type { Run } from '../../results/run.ts';
import type { Job, JobStatus } from '../jobs/job.ts';
import type { Direction } from './directions.ts';
import type { YieldPoint } from './fit.ts';

const FARTHEST_STRAIN = 1.5;

export interface State extends YieldPoint {
  strain: number;
  /** Along x. */
  plasticStrain: number;
  work: number;
}

/** The state of a run where one of its measures first reaches a level, if it does. */
function stateAt(
  { records }: Run,
  rate: number,
  key: 'work' | 'plasticStrain',
  level: number,
): State | undefined {
  let before: State | undefined;
  for (const { time, timeStep, averages } of records) {
    const { stress, plasticDeformationRate: flow } = averages;
    const plasticStrain = (before?.plasticStrain ?? 0) + timeStep * flow[0];
    const state = {
      stress,
      flow,
      plasticStrain,
      strain: rate * time,
      work: averages.plasticWork[0] / records[0].averages.volume[0],
    };
    if (before && state[key] >= level) {
      const [from, share] = [before, (level - before[key]) / (state[key] - before[key])];
      const mix = (a: number, b: number): number => a + share * (b - a);
      return {
        stress: stress.map((value, i) => mix(from.stress[i], value)),
        flow: flow.map((value, i) => mix(from.flow[i], value)),
        strain: mix(from.strain, state.strain),
        plasticStrain: mix(from.plasticStrain, plasticStrain),
        work: mix(from.work, state.work),
      };
    }
    before = state;
  }
}

/** One microstructure, strained in one direction until it has yielded. */
export class Probe {
  job!: Job;
  state?: State;
  /** The yield point of its aggregate in tension. */
  expected?: State;

  constructor(
    readonly direction: Direction,
    readonly stressUnit: string,
    private readonly jobTo: (strain: number) => Job,
    private strain: number,
  ) {
    this.job = jobTo(strain);
  }

  get status(): JobStatus {
    return this.job.status;
  }

  take(rate: number, key: 'work' | 'plasticStrain', level: number): void {
    this.state = this.status === 'finished' ? stateAt(this.job.run!, rate, key, level) : undefined;
  }

  /** Makes ready a job that goes twice as far, unless that is beyond reason. */
  lengthen(): void {
    if (this.strain > FARTHEST_STRAIN)
      this.job.end('failed', `It has not yielded at a strain of ${this.strain.toPrecision(2)}.`);
    else this.job = this.jobTo((this.strain *= 2));
  }
}
