// The mean stress or the force at which a stage ends.
import { TENSOR_COMPONENTS } from '../../array/symmetric.ts';
import type { Body } from '../body.ts';
import { loadedArea } from '../loads/section.ts';
import type { PlannedStage } from '../loads/stage.ts';

/** How closely a stage ends at its target, as a share of it. */
const TOLERANCE = 1e-5;
const MOST_TRIES = 20;

export class Target {
  /** +1 if the target lies above where the stage began, and −1 if below. */
  readonly side: number;
  private readonly slack: number;
  /** How far the accepted state still is from the target; negative beyond it. */
  private toGo: number;

  /** The mean stress was `first` when the stage began, and is `accepted` now. */
  constructor(
    private readonly body: Body,
    private readonly until: NonNullable<PlannedStage['until']>,
    first: readonly number[],
    accepted: readonly number[],
  ) {
    const start = this.measure(first, 'accepted');
    this.side = Math.sign(until.value - start);
    this.slack = TOLERANCE * Math.max(Math.abs(until.value), Math.abs(start));
    this.toGo = this.side * (until.value - this.measure(accepted, 'accepted'));
  }

  get isReached(): boolean {
    return this.toGo <= this.slack;
  }

  /** Such as "mean stress zz". */
  get name(): string {
    const { component, force } = this.until;
    const letters = TENSOR_COMPONENTS[component];
    return force ? `force along ${letters[0]}` : `mean stress ${letters}`;
  }

  /** Call before the body accepts its last solve. */
  accept(): void {
    this.toGo = this.gapOfSolve();
  }

  /** Shortens a solved step that passed the target, by the Illinois rule, and returns its length. */
  async shorten(length: number, solve: (timeStep: number) => Promise<unknown>): Promise<number> {
    let latest = { length, gap: this.gapOfSolve() };
    if (latest.gap >= 0) return length;
    let other = { length: 0, gap: this.toGo };
    for (let tries = 0; tries < MOST_TRIES && Math.abs(latest.gap) > this.slack / 2; tries++) {
      const next =
        latest.length - (latest.gap * (latest.length - other.length)) / (latest.gap - other.gap);
      await solve(next);
      const gap = this.gapOfSolve();
      other = gap * latest.gap < 0 ? latest : { ...other, gap: other.gap / 2 };
      latest = { length: next, gap };
    }
    return latest.length;
  }

  private gapOfSolve(): number {
    return this.side * (this.until.value - this.measure(this.body.meanStress(), 'solved'));
  }

  private measure(stress: readonly number[], state: 'solved' | 'accepted'): number {
    const { component, force } = this.until;
    if (!force) return stress[component];
    return stress[component] * loadedArea(force, this.body.section(force.axis, state));
  }
}
