import { distance } from 'fastest-levenshtein';

const MOST_NAMES_LISTED = 24;

/** The valid name that `given` is most likely a slip for, if any is close. */
export function nearestName(given: string, valid: readonly string[]): string | undefined {
  const lower = given.toLowerCase();
  const [best] = valid
    .map((name) => ({ name, edits: distance(lower, name.toLowerCase()) }))
    .sort((a, b) => a.edits - b.edits);
  return best && best.edits <= Math.max(1, given.length / 2) ? best.name : undefined;
}

/** A sentence that lists the valid names. */
export function listChoices(valid: readonly string[]): string {
  const listed = valid.slice(0, MOST_NAMES_LISTED).join(', ');
  return `The choices are ${listed}${valid.length > MOST_NAMES_LISTED ? ', …' : '.'}`;
}

/** The end of a message about an unknown name: the nearest valid one, and the choices. */
export function suggest(given: string, valid: readonly string[]): string {
  const nearest = nearestName(given, valid);
  return (nearest === undefined ? '' : `Did you mean '${nearest}'? `) + listChoices(valid);
}
