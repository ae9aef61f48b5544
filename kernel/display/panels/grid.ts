// Draws figures in rows and columns, with the frames of their charts in line.
import { LEGEND_METRICS, chartSvg, legendSvg } from '../chart/chart-svg.ts';
import { Chart, arrangeIn, neededHeight } from '../chart/chart.ts';
import { type Figure, heightOnPaper } from '../figure.ts';
import type { ChartSpec } from '../payload.ts';
import { colorBar } from '../picture/color-bar.ts';
import type { Drawing, Room } from '../picture/page.ts';
import { movedBy, text, withOwnIds } from '../picture/svg.ts';
import { type Margins, TITLE_SIZE } from '../shared/arrange.ts';
import { LINE_HEIGHT, textWidth, wrapped } from '../shared/label.ts';
import { legendOf } from '../shared/legend.ts';
import type { Content } from '../tables.ts';
import { commonColorBar, commonLegend, shareAxis } from './sharing.ts';

export interface Grid {
  /** Null leaves a place empty. */
  rows: (Figure | null)[][];
  /** One for each figure, or none. */
  labels: string[];
  title: string;
  widths?: number[];
  heights?: number[];
  shareX: boolean;
  shareY: boolean;
  /** Text is the label of the bar. */
  shareColorBar: boolean | string;
  shareLegend: boolean;
}

interface Cell {
  figure: Figure;
  row: number;
  column: number;
  /** A copy of a chart's description, which the grid may change. */
  chart?: Content<ChartSpec>;
}

const GAP = { across: 8, down: 3 };

function cellsOf({ rows }: Grid): Cell[] {
  return rows.flatMap((figures, row) =>
    figures.flatMap((figure, column): Cell[] => {
      if (!(figure instanceof Chart)) return figure ? [{ figure, row, column }] : [];
      const { spec, tables } = figure.content();
      return [{ figure, row, column, chart: { spec: structuredClone(spec), tables } }];
    }),
  );
}

/** Parts of a length by weight, where each needs `spared` less, since it has lost its labels. */
function parts(length: number, weights: number[], spared: number[]): number[] {
  const sum = (numbers: number[]): number => numbers.reduce((a, b) => a + b, 0);
  return weights.map((weight, i) => ((length + sum(spared)) * weight) / sum(weights) - spared[i]);
}

class GridPainter {
  private readonly cells: Cell[];
  /** Those whose frames are put in line. */
  private readonly framed: Cell[];
  /** What sharing an axis has taken from a cell's margins. */
  private readonly spared = new Map<Cell, Pick<Margins, 'left' | 'bottom'>>();

  constructor(
    private readonly grid: Grid,
    private readonly room: Room,
  ) {
    this.cells = cellsOf(grid);
    this.framed = this.cells.filter(({ chart }) => chart && chart.spec.panels[0].axes !== 'none');
  }

  draw(): Drawing {
    const { grid, room, cells } = this;
    const { breadth } = room.font;
    const charts = cells.flatMap(({ chart }) => chart?.spec ?? []);
    const listed = grid.shareLegend ? commonLegend(charts) : [];
    if (grid.shareLegend) for (const spec of charts) spec.legend = false;
    const legend = listed[0] && legendOf(listed, room.width, true, { ...LEGEND_METRICS, breadth });
    const label = typeof grid.shareColorBar === 'string' ? grid.shareColorBar : undefined;
    const colored = grid.shareColorBar === false ? [] : cells.filter((it) => it.figure.colorBar());
    const bars = colored.map(({ figure }) => figure.colorBar()!);
    const scale = grid.shareColorBar === false ? undefined : commonColorBar(bars, label);
    const roomOf = (cell: Cell, width: number, height?: number): Room => ({
      ...{ ...room, width, height },
      sharedRange: scale && colored.includes(cell) ? [scale.min, scale.max] : undefined,
    });
    const titleLines = wrapped(grid.title, room.width / breadth, TITLE_SIZE);
    const [top, foot] = [18 * titleLines.length, legend?.height ?? 0];
    const header = grid.labels.length > 0 ? LINE_HEIGHT : 0;
    this.shareAxes();

    // The bar stands beside the rows that it explains. Its width depends a little on its length.
    const [firstRow, lastRow] = [colored[0]?.row, colored.at(-1)?.row ?? -1];
    const layOut = (barWidth: number): { widths: number[][]; heights: number[] } => {
      const widths = grid.rows.map((_, row) => this.widthsOf(row, room.width - barWidth));
      const own = (cell: Cell): Room => roomOf(cell, widths[cell.row][cell.column]);
      return { widths, heights: this.heightsOf(own, top + foot, header) };
    };
    const barOf = (heights: number[]): { svg: string; width: number; y: number } | undefined => {
      const startOf = (row: number): number =>
        heights.slice(0, row).reduce((y, height) => y + height + header + GAP.down, top);
      const [from, to] = [startOf(firstRow) + header, startOf(lastRow + 1) - GAP.down];
      const length = Math.min(0.8 * (to - from), 260);
      const y = (from + to - length) / 2;
      return scale && { ...colorBar(scale, scale.label, length, { breadth }), y };
    };
    const barWidth = scale ? barOf(layOut(60).heights)!.width + GAP.across : 0;
    const { widths, heights } = layOut(barWidth);
    const bar = barOf(heights);

    const rooms = new Map(
      cells.map((cell) => [cell, roomOf(cell, widths[cell.row][cell.column], heights[cell.row])]),
    );
    const headings = cells.map((cell, i) => this.heading(cell, i, rooms.get(cell)!.width));
    const margins = this.alignedMargins(rooms);
    const drawn = cells.map((cell, i) => {
      const { figure, chart, row, column } = cell;
      const own = rooms.get(cell)!;
      const svg = chart
        ? chartSvg(...arrangeIn(chart, own, { margins: margins.get(cell) }), room.pixelRatio)
        : figure.draw(own).svg;
      const x = widths[row].slice(0, column).reduce((sum, width) => sum + width + GAP.across, 0);
      const y = heights.slice(0, row).reduce((sum, h) => sum + h + header + GAP.down, top);
      return movedBy(x, y, movedBy(0, header, withOwnIds(svg, `part${i}-`)), headings[i]);
    });
    const end = heights.reduce((sum, height) => sum + height + header + GAP.down, top - GAP.down);
    const svg = [
      ...titleLines.map((line, i) => text(line, room.width / 2, 18 * i + 9, { size: TITLE_SIZE })),
      ...drawn,
      bar ? movedBy(room.width - bar.width, bar.y, bar.svg) : '',
      legend ? legendSvg({ ...legend, x: (room.width - legend.width) / 2, y: end }) : '',
    ];
    return { svg: svg.join(''), height: end + foot };
  }

  /** The framed cells beside or below each other. Rows of different lengths share no column. */
  private lineOf(cell: Cell, line: 'row' | 'column'): Cell[] {
    const length = ({ row }: Cell): number => this.grid.rows[row].length;
    return this.framed.filter(
      (other) => other[line] === cell[line] && length(other) === length(cell),
    );
  }

  private shareAxes(): void {
    const { grid, framed } = this;
    if (!grid.shareX && !grid.shareY) return;
    const marginsOf = ({ chart }: Cell): Margins => arrangeIn(chart!, this.room)[1].margins;
    const before = framed.map(marginsOf);
    for (const cell of framed) {
      const specs = (line: 'row' | 'column'): ChartSpec[] =>
        this.lineOf(cell, line).map(({ chart }) => chart!.spec);
      if (grid.shareX) shareAxis(specs('column'), 'x', -1);
      if (grid.shareY) shareAxis(specs('row'), 'y', 0);
    }
    framed.map(marginsOf).forEach(({ left, bottom }, i) => {
      this.spared.set(framed[i], {
        left: before[i].left - left,
        bottom: before[i].bottom - bottom,
      });
    });
  }

  private sparedBy(cells: Cell[], side: 'left' | 'bottom'): number {
    const each = cells.map((cell) => this.spared.get(cell)?.[side] ?? 0);
    return each.length > 0 ? Math.max(0, Math.min(...each)) : 0;
  }

  private widthsOf(row: number, width: number): number[] {
    const { rows, widths } = this.grid;
    const { length } = rows[row];
    const alike = this.cells.filter((cell) => rows[cell.row].length === length);
    const inColumn = (column: number): Cell[] => alike.filter((cell) => cell.column === column);
    return parts(
      width - GAP.across * (length - 1),
      widths?.length === length ? widths : rows[row].map(() => 1),
      rows[row].map((_, column) => this.sparedBy(inColumn(column), 'left')),
    );
  }

  /** Of the rows, without their headers. `taken` is the height of all else on the page. */
  private heightsOf(roomOf: (cell: Cell) => Room, taken: number, header: number): number[] {
    const { rows, heights } = this.grid;
    const inRows = rows.map((_, row) => this.cells.filter((cell) => cell.row === row));
    const suited = (cell: Cell): number => {
      const room = roomOf(cell);
      if (!cell.chart) return cell.figure.heightFor(room);
      return neededHeight(cell.chart, room, heightOnPaper(cell.chart.spec.height, room.width));
    };
    const own = inRows.map((cells) => Math.max(40, ...cells.map(suited)));
    const spared = inRows.map((cells) => this.sparedBy(cells, 'bottom'));
    const free =
      this.room.height === undefined
        ? own.reduce((sum, height, row) => sum + height - spared[row], 0)
        : this.room.height - taken - rows.length * (header + GAP.down) + GAP.down;
    return parts(free, heights ?? own, spared).map((height) => Math.max(height, 20));
  }

  /** The letter of a panel. A chart's title moves beside it, if there is room. */
  private heading({ chart }: Cell, place: number, width: number): string {
    const label = this.grid.labels[place];
    if (!label) return '';
    const { breadth } = this.room.font;
    const start = 1.1 * breadth * textWidth(label) + 5;
    const title = chart?.spec.title ?? '';
    const fits = start + breadth * textWidth(title) <= width;
    if (chart && fits) chart.spec.title = '';
    return (
      text(label, 1, LINE_HEIGHT / 2, { anchor: 'start', bold: true }) +
      (fits ? text(title, start, LINE_HEIGHT / 2, { anchor: 'start' }) : '')
    );
  }

  private alignedMargins(rooms: Map<Cell, Room>): Map<Cell, Margins> {
    const needs = new Map(
      this.framed.map((cell) => [cell, arrangeIn(cell.chart!, rooms.get(cell)!)[1].margins]),
    );
    const aligned = (cell: Cell): Margins => {
      const most = (line: 'row' | 'column', side: keyof Margins): number =>
        Math.max(...this.lineOf(cell, line).map((other) => needs.get(other)![side]));
      const [left, right] = [most('column', 'left'), most('column', 'right')];
      return { left, right, top: most('row', 'top'), bottom: most('row', 'bottom') };
    };
    return new Map(this.framed.map((cell) => [cell, aligned(cell)]));
  }
}

export const drawGrid = (grid: Grid, room: Room): Drawing => new GridPainter(grid, room).draw();
