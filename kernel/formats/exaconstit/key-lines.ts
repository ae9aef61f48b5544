import { placeIn } from '../section.ts';

const NAME = String.raw`(?:[\w-]+|"[^"\n]*"|'[^'\n]*')`;
const DOTTED = String.raw`${NAME}(?:\s*\.\s*${NAME})*`;
const HEADER = new RegExp(String.raw`^\s*(\[\[?)\s*((?![\d-])${DOTTED})\s*\]\]?\s*(?:#.*)?$`);
const ASSIGNMENT = new RegExp(String.raw`^\s*(${DOTTED})\s*=`);

const names = (dotted: string): string[] =>
  dotted.match(new RegExp(NAME, 'g'))!.map((name) => name.replace(/^["']|["']$/g, ''));

/**
 * The line of each table and key of a valid TOML text, which the parser does not keep. Entries of
 * a repeated table count from 1.
 */
export function keyLines(text: string): Map<string, number> {
  const lines = new Map<string, number>();
  const repeats = new Map<string, number>();

  function enter(from: string, path: string[], line: number, isRepeated: boolean): string {
    return path.reduce((parent, name, index) => {
      let place = placeIn(parent, name);
      if (!lines.has(place)) lines.set(place, line);
      if (isRepeated && index === path.length - 1) {
        repeats.set(place, (repeats.get(place) ?? 0) + 1);
        lines.set(`${place}[${repeats.get(place)}]`, line);
      }
      if (repeats.has(place)) place += `[${repeats.get(place)}]`;
      return place;
    }, from);
  }

  let table = '';
  text.split('\n').forEach((content, index) => {
    const header = HEADER.exec(content);
    const assignment = ASSIGNMENT.exec(content);
    if (header) table = enter('', names(header[2]), index + 1, header[1] === '[[');
    else if (assignment) enter(table, names(assignment[1]), index + 1, false);
  });
  return lines;
}
