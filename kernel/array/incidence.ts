/** Lists of integers in one array: list i runs from `starts[i]` up to `starts[i + 1]`. */
export interface Lists {
  starts: Int32Array;
  items: Int32Array;
}

/** Turns lengths, stored from index 1 on, into starts. Returns their total. */
export function accumulate(starts: Int32Array): number {
  for (let i = 1; i < starts.length; i++) starts[i] += starts[i - 1];
  return starts[starts.length - 1];
}

/** For each key from 0 up to `keyCount`, the places where it occurs. Negative keys are left out. */
export function occurrences(keys: Int32Array, keyCount: number): Lists {
  const starts = new Int32Array(keyCount + 1);
  for (let i = 0; i < keys.length; i++) if (keys[i] >= 0) starts[keys[i] + 1]++;
  const items = new Int32Array(accumulate(starts));
  const next = starts.slice(0, keyCount);
  for (let i = 0; i < keys.length; i++) if (keys[i] >= 0) items[next[keys[i]]++] = i;
  return { starts, items };
}

/** For each item of `lists`, the list that it is in. */
export function owners({ starts }: Pick<Lists, 'starts'>): Int32Array {
  const owner = new Int32Array(starts[starts.length - 1]);
  for (let list = 0; list + 1 < starts.length; list++) {
    for (let at = starts[list]; at < starts[list + 1]; at++) owner[at] = list;
  }
  return owner;
}
