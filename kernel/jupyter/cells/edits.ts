import type { Shift } from '../link.ts';

interface Edit {
  start: number;
  end: number;
  text: string;
}

/** Changes to a text that keep every line's number, and record how its columns move. */
export class Edits {
  private readonly edits: Edit[] = [];

  constructor(private readonly original: string) {}

  /** `text` has no line breaks. Those in the replaced range are kept. */
  replace(start: number, end: number, text: string): void {
    const breaks = this.original.slice(start, end).replace(/[^\n]/g, '');
    this.edits.push({ start, end, text: text + breaks });
  }

  /** Puts text around a range. Outer ranges must be wrapped before inner ones. */
  wrap(start: number, end: number, before: string, after: string): void {
    this.edits.push({ start, end: start, text: before });
    this.edits.unshift({ start: end, end, text: after });
  }

  apply(): { text: string; shifts: Shift[] } {
    const shifts: Shift[] = [];
    let [text, line, column, done, by] = ['', 0, 0, 0, 0];
    const append = (piece: string): void => {
      text += piece;
      const lines = piece.split('\n');
      if (lines.length > 1) [line, column, by] = [line + lines.length - 1, 0, 0];
      column += lines.at(-1)!.length;
    };
    for (const edit of this.edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      append(this.original.slice(done, edit.start));
      by += edit.text.length - (edit.end - edit.start);
      append(edit.text);
      shifts.push({ line, column, by });
      done = edit.end;
    }
    return { text: text + this.original.slice(done), shifts };
  }
}
