import { rounded } from '../../base/format.ts';
import { escapeMarkup } from '../../base/summary.ts';
import { display, type DisplayHandle } from '../../jupyter/output/display.ts';
import { showChart, type Chart, type ChartLayout } from '../chart/chart.ts';
import { Throttle } from '../follow.ts';

export type Cell = number | string | undefined;

/** What a running study shows: a chart, and perhaps a table under it. */
export interface Scene {
  layout: ChartLayout;
  rows?: Record<string, Cell>[];
}

const MOST_ROWS = 200;

function tableBundle(all: Record<string, Cell>[]): Record<string, string> {
  // In a long table, the rows that need a look come first.
  const urgency = ({ status }: Record<string, Cell>): number =>
    ['running', 'failed'].indexOf(`${status}`);
  const rows =
    all.length > MOST_ROWS
      ? all.toSorted((a, b) => urgency(b) - urgency(a)).slice(0, MOST_ROWS)
      : all;
  const names = [...new Set(rows.flatMap(Object.keys))].filter((name) =>
    rows.some((row) => row[name] !== undefined),
  );
  const text = (cell: Cell): string =>
    typeof cell === 'number' && !Number.isInteger(cell) ? rounded(cell) : `${cell ?? ''}`;
  const lines = [names, ...rows.map((row) => names.map((name) => text(row[name])))];
  const html = lines.map((cells, line) => {
    const tag = line === 0 ? 'th' : 'td';
    const style = (i: number): string =>
      names[i] === 'message' ? ' style="text-align:left;min-width:24em"' : '';
    return `<tr>${cells.map((cell, i) => `<${tag}${style(i)}>${escapeMarkup(cell)}</${tag}>`).join('')}</tr>`;
  });
  const rest =
    all.length > rows.length
      ? `${all.length - rows.length} more rows are in the result's table.`
      : '';
  return {
    'text/plain': [...lines.map((cells) => cells.join('\t')), rest].join('\n').trimEnd(),
    'text/html': `<div style="max-height:22em;overflow:auto"><table><thead>${html[0]}</thead><tbody>${html.slice(1).join('')}</tbody></table>${rest}</div>`,
  };
}

/** A listener that keeps the scene of a study up to date below the running cell. */
export function showLive<State>(
  sceneOf: (state: State, isOver: boolean) => Scene | undefined,
): (state: State, isOver: boolean) => void {
  let chart: Chart | undefined;
  let table: DisplayHandle | undefined;
  const throttle = new Throttle();
  const draw = (state: State, isOver: boolean): void => {
    const scene = sceneOf(state, isOver);
    if (!scene) return;
    if (chart) chart.update(scene.layout);
    else chart = showChart(scene.layout);
    if (table) table.update(tableBundle(scene.rows ?? []));
    else if (scene.rows) table = display(tableBundle(scene.rows), { raw: true });
    if (isOver) chart.keepPicture();
  };
  return (state, isOver) => throttle.ask(() => draw(state, isOver), isOver);
}
