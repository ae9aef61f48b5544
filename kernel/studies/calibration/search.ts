// The two searches, each first on an aggregate and then on the mesh.
import { GrainbookError } from '../../base/errors.ts';
import { seededRandom, type Random } from '../../base/random.ts';
import {
  costOf,
  intoCube,
  leastSquares,
  type Minimum,
  type Trial,
} from '../fitting/least-squares.ts';
import { offspring, paretoFront, survivors, type Member } from '../fitting/nsga3.ts';
import { latinHypercube } from '../fitting/sampling.ts';
import { needsMesh } from '../jobs/models.ts';
import type { Misfit, Prediction } from './misfit.ts';
import type { Model, SearchStage } from './model.ts';
import type { Parameter } from './parameters.ts';

export interface Candidate extends Trial, Member {
  predictions: Prediction[];
}

export interface Objective {
  name: string;
  of(predictions: Prediction[]): number;
}

/** Wide enough to step over the solver's noise, and over single grains that leave a fibre. */
const DIFFERENCE = 4e-3;
const TOLERANCE = { aggregate: 2e-4, mesh: 1e-3 };
const SAMPLES_PER_PARAMETER = 4;

export class Search {
  stage!: SearchStage;
  /** The least sum of squares of this stage. */
  best?: Candidate;
  /** The best error so far, after each point that was tried. */
  readonly history: { stage: SearchStage['name']; error: number }[] = [];
  /** The members of a genetic search that no other beats in every objective. */
  front?: Candidate[];
  generation?: string;
  minimum?: Minimum;
  isFinished = false;
  /** What `share` is before and after the points that are being tried. */
  #span = [0, 0];
  readonly #random: Random;

  constructor(
    readonly parameters: Parameter[],
    readonly misfits: Misfit[],
    readonly objectives: Objective[],
    readonly model: Model,
    readonly stressUnit: string,
    seed: number,
  ) {
    this.#random = seededRandom(seed);
  }

  /** The share of the stages and generations that is done. */
  get share(): number {
    const [from, to] = this.#span;
    return from + (to - from) * this.model.share;
  }

  async leastSquares(stages: SearchStage[], maxIterations: number): Promise<void> {
    let starts = this.#firstPoints(SAMPLES_PER_PARAMETER * this.parameters.length + 1);
    for (const [index, stage] of stages.entries()) {
      const begun = (index + 0.3) / stages.length;
      this.#span = [index / stages.length, begun];
      await this.#begin(stage, starts);
      this.#span = [begun, begun];
      await this.#descend(maxIterations);
      starts = [this.best!.point];
    }
  }

  async evolve(
    stages: SearchStage[],
    size: number,
    generations: number[],
    maxIterations: number,
  ): Promise<void> {
    // A stage's first members count as its generation 0.
    const spanOf = (index: number, generation: number): number[] =>
      [generation, generation + 1].map(
        (done) => (index + done / (generations[index] + 1)) / stages.length,
      );
    this.#span = spanOf(0, 0);
    let members = await this.#begin(stages[0], this.#firstPoints(size));
    for (const [index, stage] of stages.entries()) {
      if (index > 0) {
        // The aggregate is too strong by much the same for all members. Least squares finds by how
        // much.
        const before = this.best!.point;
        this.#span = [index / stages.length, index / stages.length];
        await this.#begin(stage, [before]);
        await this.#descend(maxIterations);
        const best = this.best!;
        const moved = members.map(({ point }) =>
          point.map((x, axis) => intoCube(x + best.point[axis] - before[axis])),
        );
        this.#span = spanOf(index, 0);
        members = [best, ...(await this.#solvable(moved))];
      }
      for (let generation = 1; generation <= generations[index]; generation++) {
        this.front = this.#frontOf(members);
        this.generation = `generation ${generation} of ${generations[index]}`;
        this.#span = spanOf(index, generation);
        const children = await this.#solvable(offspring(members, size, this.#random));
        members = survivors([...members, ...children], size, this.#random);
      }
      this.front = this.#frontOf([...members, this.best!]);
    }
    this.minimum = undefined;
    this.best = this.front!.reduce((a, b) => (costOf(b.residuals) < costOf(a.residuals) ? b : a));
  }

  #frontOf(members: Candidate[]): Candidate[] {
    const distinct = new Map(members.map((member) => [`${member.point}`, member]));
    return paretoFront([...distinct.values()]).sort((a, b) => a.objectives[0] - b.objectives[0]);
  }

  #firstPoints(count: number): number[][] {
    return [
      this.parameters.map(({ start }) => start),
      ...latinHypercube(count - 1, this.parameters.length, this.#random),
    ];
  }

  async #begin(stage: SearchStage, points: number[][]): Promise<Candidate[]> {
    [this.stage, this.generation, this.model.firstFault] = [stage, undefined, undefined];
    const found = await this.#solvable(points, true);
    if (found.length > 0) return found;
    const which =
      points.length > 1
        ? `None of the first ${points.length} sets of parameters can`
        : "The aggregate's best parameters cannot";
    throw new GrainbookError(
      `calibrate: ${which} be simulated with the ${stage.name} model. ${this.model.firstFault}`,
    );
  }

  async #descend(maxIterations: number): Promise<void> {
    const evaluate = async (points: number[][]): Promise<(Float64Array | undefined)[]> =>
      (await this.#try(points)).map((candidate) => candidate?.residuals);
    const settings = {
      difference: DIFFERENCE,
      tolerance: needsMesh(this.stage.model) ? TOLERANCE.mesh : TOLERANCE.aggregate,
      maxIterations,
    };
    this.minimum = await leastSquares(this.best!, evaluate, settings);
  }

  async #solvable(points: number[][], isFirst = false): Promise<Candidate[]> {
    return (await this.#try(points, isFirst)).filter((candidate) => candidate !== undefined);
  }

  async #try(points: number[][], isFirst = false): Promise<(Candidate | undefined)[]> {
    const answers = await this.model.predict(points, this.stage, (partial) => {
      const done = [...points.keys()].filter((index) => partial[index]);
      if (done.length > 0)
        this.#weigh(
          done.map((index) => points[index]),
          done.map((index) => partial[index]),
          isFirst,
        );
    });
    return this.#weigh(points, answers, isFirst);
  }

  #weigh(
    points: number[][],
    answers: (Prediction[] | undefined)[],
    isFirst: boolean,
  ): (Candidate | undefined)[] {
    const totalWeight = this.misfits.reduce((sum, { conditions }) => sum + conditions.weight, 0);
    if (isFirst) this.best = this.front = undefined;
    return answers.map((predictions, index) => {
      const candidate = predictions && {
        point: points[index],
        predictions,
        residuals: Float64Array.from(
          this.misfits.flatMap((misfit, k) => misfit.residuals(predictions[k])),
        ),
        objectives: this.objectives.map(({ of }) => of(predictions)),
      };
      if (costOf(candidate?.residuals) < costOf(this.best?.residuals)) this.best = candidate;
      this.history.push({
        stage: this.stage.name,
        error: Math.sqrt(costOf(this.best?.residuals) / totalWeight),
      });
      return candidate;
    });
  }
}
