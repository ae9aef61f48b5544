const colored = (code: number) => (text: string) => `\x1b[${code}m${text}\x1b[39m`;

export const red = colored(31);
export const green = colored(32);

const MOST_COLUMNS = 120;

/** A line of source with its number, and a mark under `length` characters. Both count from 0. */
export function excerpt(source: string, line: number, column: number, length = 1): string {
  const whole = source.split(/\r\n|\r|\n/)[line] ?? '';
  const from = column < MOST_COLUMNS - 20 ? 0 : column - MOST_COLUMNS / 2;
  const text = whole.slice(from, from + MOST_COLUMNS);
  const number = String(line + 1).padStart(4);
  const lead = text.slice(0, column - from).replace(/[^\t]/g, ' ');
  const mark = '^'.repeat(Math.max(1, Math.min(length, text.length - lead.length)));
  return `${number} | ${text}\n${' '.repeat(number.length)} | ${lead}${mark}`;
}
