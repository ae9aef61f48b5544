import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import { Figure, type FontOptions, figureOptions } from '../figure.ts';
import { checkLabel } from '../label.ts';
import {
  type Drawing,
  type Length,
  type PageSettings,
  type Room,
  pageFields,
} from '../picture/page.ts';
import { plainLabel } from '../shared/label.ts';
import type { Content } from '../tables.ts';
import { type Grid, drawGrid } from './grid.ts';

/** Options of `panels`. */
export interface PanelsOptions extends FontOptions {
  /** How many figures fill a row, if they come as one list. Default: 2, or 3 for 3, 5, 6 or more. */
  columns?: number;
  /** A length on paper, such as `'85mm'`, or a number of CSS pixels. Default: '170mm'. */
  width?: Length;
  /** Default: what suits the panels. */
  height?: Length;
  /** The shares of the columns in the width. Default: equal. */
  widths?: readonly number[];
  /** The shares of the rows in the height. Default: what suits their panels. */
  heights?: readonly number[];
  /** A text for each figure, or false for none. Default: (a), (b), and so on. */
  labels?: readonly string[] | boolean;
  /** Text above all panels. Default: none. */
  title?: string;
  /** The charts of each column have one x axis, with its numbers at the bottom. Default: false. */
  shareX?: boolean;
  /** The charts of each row have one y axis, with its numbers on the left. Default: false. */
  shareY?: boolean;
  /** All colours have one range and one bar. Text is the label of that bar. Default: false. */
  shareColorBar?: boolean | string;
  /** One legend stands below all charts. Default: false. */
  shareLegend?: boolean;
  /** Show the figure at once, in place of its parts if this cell showed them. Default: true. */
  show?: boolean;
}

const flag = check.optional(check.boolean, false);
const orFlag =
  <T>(other: check.Check<T>): check.Check<T | boolean> =>
  (value, name) =>
    typeof value === 'boolean' ? value : other(value, name);

const panelsOptions = check.object({
  ...pageFields,
  columns: check.optional(check.integer({ min: 1, max: 12 })),
  widths: check.optional(check.list(check.positive)),
  heights: check.optional(check.list(check.positive)),
  labels: check.optional(orFlag(check.list(checkLabel)), true),
  title: check.optional(checkLabel, ''),
  shareX: flag,
  shareY: flag,
  shareColorBar: check.optional(orFlag(checkLabel), false),
  shareLegend: flag,
  show: figureOptions.show,
});

/** Charts and views in a grid. A notebook shows it as it will be printed. */
export class Panels extends Figure {
  /** @internal */
  constructor(
    private readonly grid: Grid,
    page: PageSettings,
  ) {
    super(null);
    this.pageSettings = page;
  }

  /** What the panels show, in words. */
  override toString(): string {
    const { title, labels } = this.grid;
    const lines = this.parts.map((part, i) => `${labels[i] ?? ''} ${part}`.trim().split('\n')[0]);
    return plainLabel([title || 'Panels', ...lines].join('\n'));
  }

  /** @internal */
  content(): Content<unknown> {
    return { spec: {}, tables: [] };
  }

  /** @internal */
  draw(room: Room): Drawing {
    return drawGrid(this.grid, room);
  }

  /** @internal */
  colorBar(): undefined {
    return undefined;
  }

  /** @internal */
  override heightFor(room: Room): number {
    return this.draw({ ...room, height: undefined, pixelRatio: 0.1 }).height;
  }

  /** @internal */
  override show(): this {
    for (const part of this.parts) part.withdraw();
    return super.show();
  }

  private get parts(): Figure[] {
    return this.grid.rows.flat().filter((part) => part !== null);
  }
}

const checkPart = check.satisfying<Figure | null>(
  'a chart, a view, or null for an empty place',
  (value) => value === null || value instanceof Figure,
);

function rowsOf(figures: unknown, columns: number | undefined): Grid['rows'] {
  const name = 'panels: figures';
  if (Array.isArray(figures) && figures.some(Array.isArray)) {
    if (columns) throw new InputError('panels takes either rows of figures, or columns.');
    return check.list((row, place) => check.list(checkPart)([row].flat(), place))(figures, name);
  }
  const all = check.list(checkPart)(figures, name);
  const length = columns ?? (all.length === 4 ? 2 : Math.min(all.length, 3));
  return Array.from({ length: Math.ceil(all.length / length) }, (_, row) =>
    Array.from({ length }, (_, column) => all[row * length + column] ?? null),
  );
}

/**
 * Sets charts and views in a grid, as one figure for a paper. They come as one list, or as a list
 * of rows; a row of fewer figures makes them wider.
 *
 * @example
 * const figure = panels([plotStressStrain(run), view(run, 'vonMises')], { width: '170mm' });
 * figure.save('figure.pdf');
 */
export function panels(
  figures: readonly (Figure | null | readonly (Figure | null)[])[],
  options?: PanelsOptions,
): Panels {
  const { columns, labels, show, ...settings } = panelsOptions(options, 'panels');
  const { width = pageFields.width('170mm', ''), height, font, fontSize, ...grid } = settings;
  const rows = rowsOf(figures, columns);
  const count = rows.flat().filter(Boolean).length;
  if (count === 0) throw new InputError('panels was given no figure.');
  const letter = (i: number): string =>
    (i < 26 ? '' : letter(i / 26 - 1)) + (10 + (Math.floor(i) % 26)).toString(36);
  const letters = Array.from({ length: labels ? count : 0 }, (_, i) => `(${letter(i)})`);
  const needed = {
    labels: [Array.isArray(labels) ? labels : undefined, count, 'figures'],
    widths: [grid.widths, Math.max(...rows.map((row) => row.length)), 'columns'],
    heights: [grid.heights, rows.length, 'rows'],
  } as const;
  for (const [option, [given, length, noun]] of Object.entries(needed)) {
    if (!given || given.length === length) continue;
    throw new InputError(`panels has ${length} ${noun}, but ${given.length} ${option}.`);
  }
  const made = new Panels(
    { ...grid, rows, labels: Array.isArray(labels) ? labels : letters },
    { width, height, font, fontSize },
  );
  // What cannot be shared is refused now, and not when the figure is first drawn.
  made.page({}, 0.1);
  return show ? made.show() : made;
}
