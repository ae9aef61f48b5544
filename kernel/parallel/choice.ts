import { minOf, shareValue, type Communicator } from './communicator.ts';

/**
 * The value of the rank with the least score, on all ranks. A tie goes to the lower rank, and a rank
 * with the score Infinity offers nothing.
 */
export function valueOfLeast<T>(
  communicator: Communicator,
  score: number,
  value: () => T,
): T | undefined {
  const least = minOf(communicator, score);
  if (least === Infinity) return undefined;
  const root = minOf(communicator, score === least ? communicator.rank : communicator.size);
  return shareValue(communicator, root === communicator.rank ? value() : undefined, root);
}
