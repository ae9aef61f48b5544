// What a crystal adds up of each system's shear. It follows the slip law's entries in the state.
import type { Lanes, Span } from '../language.ts';
import { sum } from '../tensor.ts';

export interface Ledger {
  /** The twin systems are the last. */
  twinCount: number;
  /** Where their characteristic shears start among the parameters. */
  twinShears: number;
  /** Where these start in the state, or −1 if they are not kept. */
  accumulatedSlips: number;
  twinFractions: number;
  twinFraction: number;
}

/** Enters the shears of a step. */
export function enterShears(
  ledger: Ledger,
  amounts: Lanes[],
  parameters: Span,
  old: Span,
  next: Span,
): void {
  const { accumulatedSlips, twinFractions, twinFraction, twinCount } = ledger;
  if (accumulatedSlips >= 0)
    amounts.forEach(
      (amount, i) => (next[accumulatedSlips + i] = old[accumulatedSlips + i] + Math.abs(amount)),
    );
  if (twinCount === 0) return;
  const gains = amounts
    .slice(amounts.length - twinCount)
    .map((amount, i) => Math.max(amount, 0) / parameters[ledger.twinShears + i]);
  // The solution is within a tolerance, which must not carry the fraction past one.
  const share = Math.min((1 - old[twinFraction]) / (sum(gains) + 1e-140), 1);
  gains.forEach((gain, i) => (next[twinFractions + i] = old[twinFractions + i] + share * gain));
  next[twinFraction] = Math.min(old[twinFraction] + sum(gains), 1);
}
