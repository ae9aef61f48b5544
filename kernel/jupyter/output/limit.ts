import { formatCount } from '../../base/format.ts';
import type { StreamName } from '../protocol.ts';

const MOST_LINES = 10_000;
const MOST_CHARACTERS = 1_000_000;
const MOST_DISPLAYS = 1_000;

const unused = (): { lines: number; characters: number; cut: boolean } => ({
  lines: 0,
  characters: 0,
  cut: false,
});

/** Cuts off output that would freeze the page, and says so through `notify`. */
export class OutputLimit {
  // Each stream has its own allowance, so that a flood of prints does not hide a warning.
  private used = { stdout: unused(), stderr: unused() };
  private displays = 0;
  private omittedLines = 0;

  constructor(private readonly notify: (text: string) => void) {}

  /** Calls `pass` with as much of `text` as may still be shown. */
  passText(name: StreamName, text: string, pass: (allowed: string) => void): void {
    const used = this.used[name];
    let end = used.cut ? 0 : Math.min(text.length, MOST_CHARACTERS - used.characters);
    if (used.lines === MOST_LINES) end = 0;
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) {
      if (at >= end) this.omittedLines++;
      else if (++used.lines === MOST_LINES) end = at + 1;
    }
    used.characters += end;
    if (end > 0) pass(text.slice(0, end));
    if (end === text.length || used.cut) return;
    used.cut = true;
    const reached =
      used.lines === MOST_LINES
        ? `${formatCount(MOST_LINES)} lines`
        : `${formatCount(MOST_CHARACTERS)} characters`;
    this.notify(
      `Notice: the output is cut off after ${reached}; the code runs on. Write long output to a file.\n`,
    );
  }

  admitsDisplay(): boolean {
    if (++this.displays === MOST_DISPLAYS + 1) {
      this.notify(
        `Notice: the output is cut off after ${formatCount(MOST_DISPLAYS)} displays; the code runs on. ` +
          'To animate, update one display or call clearOutput.\n',
      );
    }
    return this.displays <= MOST_DISPLAYS;
  }

  reportOmitted(): void {
    if (this.omittedLines > 1) {
      this.notify(`Notice: ${formatCount(this.omittedLines)} lines were not shown.\n`);
    }
    this.omittedLines = 0;
  }

  reset(): void {
    this.used = { stdout: unused(), stderr: unused() };
    this.displays = 0;
    this.omittedLines = 0;
  }
}
