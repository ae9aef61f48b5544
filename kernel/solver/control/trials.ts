// Sets of probes that follow a body in different ways, and how far their stresses lie apart. No set is
// ever put back on another, so a gap is the error of the whole run so far, and not of one step.
import { inner } from '../../array/dense.ts';
import { IDENTITY, invert } from '../../array/matrix3.ts';
import { SolveFailure } from '../errors.ts';
import type { Moment } from '../point-set.ts';
import type { Schemes } from '../schemes.ts';
import { Probe, unit, type ProbeSetting, type ProbeSite } from './probe.ts';

/** How a set differs from the body: it takes each step in halves, or leaves out a shortcut. */
export type Variant = 'halved' | keyof Schemes;

const [root, inverseRoot, towards, inverseTowards] = [0, 1, 2, 3].map(() => new Float64Array(9));

/** The square root of a deformation gradient, by the iteration of Denman and Beavers, until the next call. */
function halfOf(gradient: Float64Array): Float64Array {
  root.set(gradient);
  inverseRoot.set(IDENTITY);
  for (let tries = 0, change = 1; change > 1e-8 && tries < 40; tries++) {
    invert(inverseRoot, towards);
    invert(root, inverseTowards);
    change = 0;
    for (let i = 0; i < 9; i++) {
      change += Math.abs(towards[i] - root[i]);
      root[i] = (root[i] + towards[i]) / 2;
      inverseRoot[i] = (inverseRoot[i] + inverseTowards[i]) / 2;
    }
  }
  return root;
}

/** I − f⁻¹, which is what a law takes, until the next call. */
function incrementOf(gradient: Float64Array): Float64Array {
  const increment = invert(gradient, towards);
  for (let i = 0; i < 9; i++) increment[i] = IDENTITY[i] - increment[i];
  return increment;
}

/** A step as the probes take it. */
export interface ProbedStep {
  gradients: Float64Array[];
  moment: Moment;
  /** The share of the time in which the first half of the deformation happens. */
  firstShare: number;
  /** The components of the strain's deviator that the loads prescribe. */
  confined: number[];
}

/** The probes of some sites. `own` does as the body does, and `spare` keeps no state. */
interface Team {
  sites: number[];
  own: Probe;
  spare: Probe;
  others: Partial<Record<Variant, Probe>>;
}

/** A team that has taken the step, with the stresses and the directions of flow of its `own`. */
interface Followed {
  team: Team;
  stresses: number[][];
  directions: number[][];
  takeHalves(probe: Probe): void;
}

/** A team takes its sites in one pass. If its law fails at one of them, the step misses them all. */
const MOST_IN_TEAM = 8;

/** The numbers of each team's sites. Those of one element and one law go together. */
function teamsOf(sites: ProbeSite[]): number[][] {
  const teams: number[][] = [];
  sites.forEach((site, index) => {
    const last = teams.at(-1);
    const fits = ({ material, elements }: ProbeSite): boolean =>
      material === site.material && elements.length === 1;
    if (last && last.length < MOST_IN_TEAM && fits(site) && fits(sites[last[0]])) last.push(index);
    else teams.push([index]);
  });
  return teams;
}

export class Trials {
  private readonly teams: Team[];
  private followed: Followed[] = [];
  private confined: number[] = [];

  constructor(setting: ProbeSetting, sites: ProbeSite[], schemes: Schemes) {
    this.teams = teamsOf(sites).map((members) => {
      const { material } = sites[members[0]];
      const elements = Int32Array.from(members.flatMap((site) => [...sites[site].elements]));
      const probe = (own = schemes, catchesUp = false): Probe =>
        new Probe(setting, { material, elements }, own, catchesUp);
      const others: Team['others'] = { halved: probe() };
      if (schemes.laggedHardening) others.laggedHardening = probe(schemes, true);
      if (schemes.endKinematics) others.endKinematics = probe({ ...schemes, endKinematics: false });
      return { sites: members, own: probe(), spare: probe(), others };
    });
  }

  /** Tries a step from the accepted states, and returns the mean size of the stress deviator. */
  follow({ gradients, moment, firstShare, confined }: ProbedStep): number {
    // Half of the deformation goes with half of the thermal strain.
    const { temperature: ends } = moment;
    const middle = ends ? (ends.from + ends.to) / 2 : 0;
    const first = {
      ...moment,
      timeStep: firstShare * moment.timeStep,
      temperature: ends && { ...ends, to: middle },
    };
    const second = {
      ...moment,
      time: moment.time + first.timeStep,
      timeStep: moment.timeStep - first.timeStep,
      temperature: ends && { ...ends, from: middle },
    };
    this.confined = confined;
    // A team that misses a step does so together, and can still be compared afterwards.
    this.followed = whereSolved(this.teams, (team) => {
      const [whole, half] = [0, 1].map(() => new Float64Array(9 * team.sites.length));
      team.sites.forEach((site, slot) => {
        whole.set(incrementOf(gradients[site]), 9 * slot);
        half.set(incrementOf(halfOf(gradients[site])), 9 * slot);
      });
      const takeHalves = (probe: Probe): void => {
        probe.advance(half, first);
        probe.advance(half, second);
      };
      for (const probe of probesOf(team)) {
        probe.rewind();
        if (probe === team.others.halved) takeHalves(probe);
        else probe.advance(whole, moment);
      }
      const stresses = team.own.deviators();
      const directions = stresses.map(
        (stress, slot) => team.own.flowDirection(slot) ?? unit(stress) ?? stress,
      );
      return { team, stresses, directions, takeHalves };
    });
    let [sum, count] = [0, 0];
    for (const { stresses } of this.followed) {
      for (const stress of stresses) sum += Math.sqrt(inner(stress, stress));
      count += stresses.length;
    }
    return sum / (count || 1);
  }

  /** The mean size of the plastic rate of deformation. Where a law does not tell it, it is `whole`. */
  flowRate(whole: number): number {
    let [sum, count] = [0, 0];
    for (const { team, stresses } of this.followed) {
      sum += team.own.flowRate() ?? whole * stresses.length;
      count += stresses.length;
    }
    return sum / (count || 1);
  }

  /** By how much a variant has changed the stress, over the whole run. */
  gap(variant: Variant): number {
    return this.meanGap(({ team }) => team.others[variant]?.deviators());
  }

  /** By how much halving the last step alone changes the stress. */
  gapOfLastStep(): number {
    return this.meanGap(({ team: { own, spare }, takeHalves }) => {
      spare.rewind(own);
      takeHalves(spare);
      return spare.deviators();
    });
  }

  accept(): void {
    for (const { team } of this.followed) for (const probe of probesOf(team)) probe.accept();
  }

  save(): number[] {
    return this.teams.flatMap(probesOf).flatMap((probe) => probe.save());
  }

  restore(values: Float64Array): void {
    this.teams.flatMap(probesOf).reduce((rest, probe) => probe.restore(rest), values);
  }

  /**
   * Across its flow a probe builds up stresses that the body's equilibrium would let go. So only the
   * change along the flow counts, and that of components in which the body is confined too.
   */
  private meanGap(stressesOf: (followed: Followed) => number[][] | undefined): number {
    const tensor = [0, 0, 0, 0, 0, 0];
    let [along, count] = [0, 0];
    whereSolved(this.followed, (followed) =>
      stressesOf(followed)?.forEach((stress, slot) => {
        for (let i = 0; i < 6; i++) {
          const change = stress[i] - followed.stresses[slot][i];
          tensor[i] += change;
          along += change * followed.directions[slot][i];
        }
        count++;
      }),
    );
    return (
      Math.max(Math.abs(along), Math.hypot(...this.confined.map((i) => tensor[i]))) / (count || 1)
    );
  }
}

const probesOf = ({ own, others }: Team): Probe[] => [own, ...Object.values(others)];

/** Maps the items, and leaves out those at which a law finds no stress. */
function whereSolved<T, U>(items: T[], map: (item: T) => U): U[] {
  const solved: U[] = [];
  for (const item of items) {
    try {
      solved.push(map(item));
    } catch (error) {
      if (!(error instanceof SolveFailure)) throw error;
    }
  }
  return solved;
}
