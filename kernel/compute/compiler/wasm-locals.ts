// Shares WebAssembly's locals among values whose lives do not overlap. V8 goes through every local at
// every jump, so with one for each value it takes several times as long to compile a law.
import { Value, Variable, type Statement } from './ir.ts';

export type Owner = Value | Variable;

/** From the first statement that touches something to the last, counted in the order of the code. */
interface Life {
  start: number;
  end: number;
}

/** What is set before a loop and touched in it must last for the whole of the loop. */
function livesIn(body: Statement[], ownersOf: (statement: Statement) => Owner[]): Map<Owner, Life> {
  const lives = new Map<Owner, Life>();
  const loops: { start: number; needs: Set<Life> }[] = [];
  let now = 0;
  const visit = (statement: Statement): void => {
    now++;
    for (const owner of ownersOf(statement)) {
      if (!lives.has(owner)) lives.set(owner, { start: now, end: now });
      const life = lives.get(owner)!;
      life.end = now;
      loops.find(({ start }) => start > life.start)?.needs.add(life);
    }
    if (statement instanceof Value || !('body' in statement)) return;
    if (statement.kind === 'loop') loops.push({ start: now, needs: new Set() });
    statement.body.forEach(visit);
    if (statement.kind === 'if') statement.otherwise.forEach(visit);
    if (statement.kind === 'loop') for (const life of loops.pop()!.needs) life.end = now;
  };
  body.forEach(visit);
  return lives;
}

/**
 * The number of each owner's local, and the type of each local. `ownersOf` gives those that a
 * statement reads or writes.
 */
export function shareLocals(
  body: Statement[],
  ownersOf: (statement: Statement) => Owner[],
  typeOf: (owner: Owner) => number,
): { numbers: Map<Owner, number>; types: number[] } {
  const numbers = new Map<Owner, number>();
  const [types, ends]: number[][] = [[], []];
  for (const [owner, { start, end }] of livesIn(body, ownersOf)) {
    const type = typeOf(owner);
    let local = types.findIndex((each, index) => each === type && ends[index] < start);
    if (local < 0) local = types.push(type) - 1;
    ends[local] = end;
    numbers.set(owner, local);
  }
  return { numbers, types };
}
