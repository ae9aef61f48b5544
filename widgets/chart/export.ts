import Papa from 'papaparse';
import type { ChartSpec } from '../../kernel/display/payload.ts';
import { plainLabel } from '../../kernel/display/shared/label.ts';
import { download } from '../dom.ts';
import { type Curve, holdsData } from './traces.ts';

/** Saves the curves side by side, each with its own x column, and then the points of any grids. */
export function saveCsv(
  spec: ChartSpec,
  curves: Curve[],
  grids: (Float64Array | undefined)[],
): void {
  const columns: [string, ArrayLike<number>][] = [];
  const add = (parts: string[], values?: ArrayLike<number>): unknown =>
    values && columns.push([plainLabel(parts.filter(Boolean).join(': ')), values]);
  for (const curve of curves.filter(holdsData)) {
    const { title, x, y } = spec.panels[curve.panel];
    const [xLabel, yLabel] = [x.label || 'x', y.label || 'y'];
    add([title, curve.name, xLabel], curve.x);
    add([title, curve.name, yLabel], curve.y);
    add([title, curve.name, `error of ${xLabel}`], curve.xError);
    add([title, curve.name, `error of ${yLabel}`], curve.yError);
  }
  spec.panels.forEach(({ title, grid }, panel) => {
    const values = grids[panel];
    if (!grid || !values) return;
    const { columns: nx, rows: ny, x, y } = grid;
    const xs = values.map((_, i) => x[0] + ((x[1] - x[0]) * (i % nx)) / (nx - 1));
    const ys = values.map((_, i) => y[0] + ((y[1] - y[0]) * Math.floor(i / nx)) / (ny - 1));
    add([title, 'x'], xs);
    add([title, 'y'], ys);
    add([title, spec.colorBar?.label ?? 'value'], values);
  });
  const length = Math.max(0, ...columns.map(([, values]) => values.length));
  const rows = Array.from({ length }, (_, row) =>
    columns.map(([, values]) => (Number.isFinite(values[row]) ? values[row] : null)),
  );
  const text = Papa.unparse([columns.map(([name]) => name), ...rows], { escapeFormulae: true });
  // The byte-order mark makes spreadsheets read µ and σ as UTF-8.
  download('chart.csv', new Blob(['\ufeff', text, '\r\n']));
}
