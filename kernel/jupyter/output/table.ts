import type { Vector } from 'apache-arrow';
import { significant } from '../../base/format.ts';
import { escapeMarkup } from '../../base/summary.ts';
import { type Tabular, asTabular } from '../../base/tabular.ts';
import type { MimeBundle } from '../protocol.ts';

const MOST_ROWS = 12;
const MOST_COLUMNS = 16;
const MOST_LIST_ITEMS = 6;
const MOST_CELL_CHARACTERS = 80;

function isArrowVector(value: unknown): value is Vector {
  const vector = value as Vector | null | undefined;
  return typeof vector?.getChildAt === 'function' && typeof vector.type?.typeId === 'number';
}

/** The formats of an Arrow or Arquero table, or of an Arrow column; undefined for anything else. */
export function representArrow(value: unknown): MimeBundle | undefined {
  const table = Array.isArray(value) ? undefined : asTabular(value);
  if (table) return representTable(table);
  if (!isArrowVector(value)) return undefined;
  const items = ends(value.length, MOST_ROWS).map((row) =>
    row === undefined ? '…' : cellText(value.get(row)),
  );
  return { 'text/plain': `Vector<${value.type}>(${value.length}) [${items.join(', ')}]` };
}

/** The indices to show of `length` items: all, or both ends with `undefined` for the gap. */
function ends(length: number, most: number): (number | undefined)[] {
  const run = (from: number, size: number): number[] =>
    Array.from({ length: size }, (_, i) => from + i);
  if (length <= most) return run(0, length);
  const half = most / 2 - 1;
  return [...run(0, half), undefined, ...run(length - half, half)];
}

function cellText(value: unknown): string {
  if (typeof value === 'number' && !Number.isSafeInteger(value)) {
    const rounded = significant(value, 6);
    const size = Math.abs(rounded);
    return size < 1e-4 || size >= 1e9 ? rounded.toExponential() : String(rounded);
  }
  const list = value as { length?: number; get?: (index: number) => unknown } | null;
  if (typeof list?.get === 'function' && typeof list.length === 'number') {
    const shown = Math.min(list.length, MOST_LIST_ITEMS);
    const items = Array.from({ length: shown }, (_, i) => cellText(list.get!(i)));
    return `[${items.join(', ')}${list.length > shown ? ', …' : ''}]`;
  }
  const text = String(value).replace(/\s+/g, ' ');
  return text.length > MOST_CELL_CHARACTERS ? `${text.slice(0, MOST_CELL_CHARACTERS)}…` : text;
}

/** The first and last rows and columns of a table, as text and as HTML. */
function representTable(table: Tabular): MimeBundle {
  const { names, rowCount } = table;
  const columns = ends(names.length, MOST_COLUMNS);
  const head = columns.map((column) => (column === undefined ? '…' : names[column]));
  const body = ends(rowCount, MOST_ROWS).map((row) =>
    columns.map((column) =>
      row === undefined || column === undefined ? '…' : cellText(table.column(names[column])(row)),
    ),
  );
  const counted = (n: number, noun: string): string => `${n} ${noun}${n === 1 ? '' : 's'}`;
  const size = `${counted(rowCount, 'row')} × ${counted(names.length, 'column')}`;

  const rows = [head, ...body];
  const widths = head.map((_, i) => Math.max(...rows.map((cells) => cells[i].length)));
  const lines = rows.map((cells) => cells.map((text, i) => text.padStart(widths[i])).join('  '));
  const htmlRow = (tag: string, cells: string[]): string =>
    `<tr>${cells.map((text) => `<${tag}>${escapeMarkup(text)}</${tag}>`).join('')}</tr>`;
  const htmlBody = body.map((cells) => htmlRow('td', cells)).join('');
  return {
    'text/plain': [...lines, size].join('\n'),
    'text/html': `<table><thead>${htmlRow('th', head)}</thead><tbody>${htmlBody}</tbody></table><p>${size}</p>`,
  };
}
