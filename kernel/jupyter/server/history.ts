import type { Json } from '../protocol.ts';

/** The history is not kept on disk, so there is only ever this session. */
const SESSION = 1;

interface Entry {
  count: number;
  input: string;
  output: string | null;
}

function globPattern(glob: string): RegExp {
  const escaped = glob.replace(/[.+^${}()|[\]\\]/g, '\\$&');
  return new RegExp(`^${escaped.replace(/\*+/g, '.*').replaceAll('?', '.')}$`, 'su');
}

/** The cells that have been run, for a console's up-arrow and search. */
export class History {
  private readonly entries: Entry[] = [];

  /** Returns the entry, so that its output can be filled in. */
  add(count: number, input: string): Entry {
    this.entries.push({ count, input, output: null });
    return this.entries.at(-1)!;
  }

  answer(request: Json): unknown[] {
    return this.select(request).map(({ count, input, output }) => [
      SESSION,
      count,
      request.output ? [input, output] : input,
    ]);
  }

  private select({ hist_access_type: access, session, start, stop, n, ...search }: Json): Entry[] {
    let found = this.entries;
    if (access === 'range') {
      if (session && session !== SESSION) return [];
      return found.filter(
        ({ count }) => count >= Number(start ?? 0) && count < Number(stop || Infinity),
      );
    }
    if (access === 'search') {
      const pattern = globPattern(String(search.pattern ?? '*'));
      found = found.filter(({ input }) => pattern.test(input));
      const latest = new Map(found.map((entry) => [entry.input, entry]));
      if (search.unique) found = found.filter((entry) => latest.get(entry.input) === entry);
    }
    return typeof n === 'number' ? found.slice(Math.max(0, found.length - n)) : found;
  }
}
