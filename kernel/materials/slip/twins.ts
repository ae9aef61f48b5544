// Makes any flow rule that of twins on the twin systems: one-sided, and in the untwinned volume only.
import { isTwin, type SlipSystem } from '../../crystal/slip-systems.ts';
import type { Rewrite } from './rewrite.ts';

/** With less than this share untwinned, twinning has ended. */
const LEAST_UNTWINNED = 1e-9;
/** The most by which one system divides the untwinned volume in a step. It keeps the step well posed. */
const MOST_DEPLETION = 1e3;

/**
 * γ̇ = (1 − f) max(flow, 0), with f = Σ γ/shear at the end of the step, so that f cannot pass one. The
 * unknown is z = 1 − ln r, where r is the share of the untwinned volume that outlasts the step.
 */
export function addTwinning(law: Rewrite, systems: SlipSystem[]): void {
  if (!systems.some(isTwin)) return;
  const [zero, one, least] = [0, 1, LEAST_UNTWINNED].map((value) => law.constant(value));
  const shear = law.bySystem(systems.map(({ twinShear = 0 }) => twinShear));
  const perShear = law.bySystem(systems.map(({ twinShear = Infinity }) => 1 / twinShear));
  const ifTwin = (a: number, b: number): number =>
    law.node('select', [law.node('lt', [zero, shear]), a, b]);
  const untwinned = law.node('sub', [one, law.node('twinFraction')]);
  const outlasting = (z: number): number => law.node('exp', [law.node('sub', [one, z])]);

  const growth = law.node('sum', [law.product(perShear, law.node('abs', [law.node('slipRate')]))]);
  const taken = law.node('div', [
    law.product(law.node('timeStep'), growth),
    law.node('max', [untwinned, least]),
  ]);
  const z = law.unknown('depletion', 1, (own) =>
    law.node('neg', [law.node('log', [law.node('add', [outlasting(own), taken])])]),
  );

  const tau = law.node('tau');
  const flow = law.flowAt(ifTwin(law.node('max', [tau, zero]), tau));
  const most = law.product(law.constant(MOST_DEPLETION), shear, law.node('perTime'));
  const room = law.node('select', [law.node('lt', [least, untwinned]), untwinned, zero]);
  const forward = law.node('min', [law.node('max', [flow, zero]), most]);
  law.equations.flow = ifTwin(law.product(room, outlasting(z), forward), flow);
}
