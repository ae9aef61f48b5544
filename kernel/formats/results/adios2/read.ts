// MFEM's ADIOS2 collection: the undeformed mesh at the first step, and a block for each rank.
import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { resized } from '../../meshes/element-values.ts';
import type { VtkArray, VtkGrid } from '../../meshes/vtk/grid.ts';
import { frameOfGrids } from '../paraview/read.ts';
import type { Frame, Series } from '../series.ts';
import { checkFiles, storedBytes } from './files.ts';
import { ANNEX, GRAIN_VARIABLES, LAYOUT_VARIABLES, ORIGIN, spaceAttribute } from './layout.ts';
import type { Block } from './library.ts';
import { Adios2Session } from './session.ts';

/** ADIOS2 may compress, but no fields shrink by more than this. */
const LARGEST_COMPRESSION_RATIO = 200;
/** The values of one variable at one step, over all ranks, which fill 1 GiB. */
const MOST_VALUES = 2 ** 27;

/** The value of each cell, from an array that repeats it at the cell's points. */
function byCell(
  { connectivity, ends }: VtkGrid,
  values: Float64Array,
  components: number,
): VtkArray {
  const read = (): Float64Array =>
    new Float64Array(ends.length * components).map(
      (_, at) =>
        values[
          connectivity[ends[Math.floor(at / components)] - 1] * components + (at % components)
        ],
    );
  return { components, read };
}

class StepReader {
  /** The variables of the step that the library is at. */
  #names: string[] = [];
  #place = -1;
  #grids: VtkGrid[] = [];
  readonly #leftOut = new Set<string>();
  readonly #bytes: number;

  constructor(
    private readonly file: string,
    private readonly session: Adios2Session,
  ) {
    this.#bytes = storedBytes(file);
  }

  #fail(cause: string): never {
    throw new InputError(cause, { file: this.file });
  }

  #blocks(name: string): Promise<Block[]> {
    const most = Math.min(MOST_VALUES, (LARGEST_COMPRESSION_RATIO * this.#bytes) / 8);
    return this.session.call(Math.min(8 * most, 10 * this.#bytes), 'blocks', name, most);
  }

  async #value(name: string): Promise<number | undefined> {
    return (await this.#blocks(name))[0]?.values[0];
  }

  async #rewind(): Promise<void> {
    if (this.#place >= 0) await this.session.call(0, 'close');
    await this.session.call(this.#bytes, 'open', this.file, 'read');
    this.#place = -1;
  }

  async #advance(): Promise<boolean> {
    const names = await this.session.call(this.#bytes, 'nextStep');
    this.#names = names ?? [];
    this.#place++;
    return names !== undefined;
  }

  async #readMesh(): Promise<void> {
    const [cells, points] = [await this.#blocks('connectivity'), await this.#blocks('vertices')];
    const type = await this.#value('types');
    const areTables = [...cells, ...points].every(
      ({ count }) => count.length === 2 && count[1] > 0,
    );
    if (type === undefined || cells.length === 0 || cells.length !== points.length || !areTables) {
      this.#fail(
        "it is not in MFEM's layout, whose first step has types, and connectivity and vertices " +
          `for each rank. That step has ${this.#names.slice(0, 12).join(', ') || 'no variables'}.`,
      );
    }
    this.#grids = cells.map(({ count: [rows, width], values }, rank) => {
      if (values.some((size, at) => at % width === 0 && size !== width - 1))
        this.#fail(`the cells of rank ${rank} do not all have ${width - 1} points.`);
      const dimension = points[rank].count[1];
      if (dimension > 3) this.#fail(`its vertices have ${dimension} coordinates.`);
      return {
        file: this.file,
        points: resized(points[rank].values, dimension, 3),
        connectivity: values.filter((_, at) => at % width > 0),
        ends: new Float64Array(rows).map((_, cell) => (cell + 1) * (width - 1)),
        types: new Float64Array(rows).fill(type),
        pointArrays: new Map(),
        cellArrays: new Map(),
      };
    });
    const grains = GRAIN_VARIABLES.find((name) => this.#names.includes(name));
    if (grains) await this.#addArray(this.#grids, grains, 'attribute', true);
    else notice(`${this.file} has no variable attribute, and is read as one grain.`);
    const [annex] = await this.#blocks(ANNEX);
    if (annex) this.#grids[0].annex = new TextDecoder().decode(Uint8Array.from(annex.values));
  }

  async #addArray(
    grids: VtkGrid[],
    variable: string,
    name: string,
    isConstant: boolean,
  ): Promise<void> {
    const blocks = await this.#blocks(variable);
    const fits = (rows: (grid: VtkGrid) => number): boolean =>
      blocks.length === grids.length &&
      blocks.every(
        ({ count }, rank) => count.length <= 2 && count[1] !== 0 && count[0] === rows(grids[rank]),
      );
    const onPoints = fits(({ points }) => points.length / 3);
    // MFEM's FullData adds the unknowns of each field, in an order that the file does not tell.
    if (variable.endsWith('/full') || !(onPoints || fits(({ ends }) => ends.length))) {
      if (!this.#leftOut.has(variable))
        notice(
          `${this.file}: ${variable} is left out, since it has no value at each corner or cell.`,
        );
      this.#leftOut.add(variable);
      return;
    }
    grids.forEach((grid, rank) => {
      const { values, count } = blocks[rank];
      const array = { components: count[1] ?? 1, read: () => values };
      if (!onPoints) grid.cellArrays.set(name, array);
      else if (isConstant) grid.cellArrays.set(name, byCell(grid, values, array.components));
      else grid.pointArrays.set(name, array);
    });
  }

  async #readFrame(place: number, facts: Pick<Frame, 'cycle' | 'time' | 'origin'>): Promise<Frame> {
    if (this.#place > place) await this.#rewind();
    while (this.#place < place) await this.#advance();
    const grids = this.#grids.map((grid) => ({
      ...grid,
      pointArrays: new Map<string, VtkArray>(),
      cellArrays: new Map(grid.cellArrays),
    }));
    for (const name of this.#names.filter((each) => !LAYOUT_VARIABLES.includes(each))) {
      const space = await this.session.call(0, 'text', spaceAttribute(name));
      await this.#addArray(grids, name, name, /^L2\w*_P0$/.test(space ?? ''));
    }
    return { ...(await frameOfGrids(grids, this.file, facts)), isUndeformed: true };
  }

  async series(): Promise<Series> {
    const steps: { cycle: number; time: number }[] = [];
    let origin: string | undefined;
    await this.#rewind();
    while (await this.#advance()) {
      if (this.#place === 0) {
        await this.#readMesh();
        origin = await this.session.call(0, 'text', ORIGIN);
      }
      const cycle = (await this.#value('CYCLE')) ?? this.#place;
      steps.push({ cycle, time: (await this.#value('TIME')) ?? NaN });
    }
    if (steps.length === 0) this.#fail('it holds no complete step.');
    // MFEM's cycle is −1 until a program sets it.
    const isNumbered = steps.every(
      ({ cycle }, at) => Number.isInteger(cycle) && cycle > (steps[at - 1]?.cycle ?? -1),
    );
    if (!isNumbered && steps.length > 1)
      notice(`${this.file}: its cycles do not rise, so the steps are numbered from 0.`);
    return steps.map(({ cycle: stated, time }, place) => {
      const cycle = isNumbered ? stated : place;
      return { cycle, read: () => this.#readFrame(place, { cycle, time, origin }) };
    });
  }
}

/** Gives `use` the steps of a .bp file, which can be read until it returns. */
export async function withAdios2Series<T>(
  file: string,
  use: (series: Series) => Promise<T>,
): Promise<T> {
  checkFiles(file);
  const session = await Adios2Session.start(
    (cause) => new InputError(`ADIOS2 cannot read it (${cause}).`, { file }),
  );
  try {
    return await use(await new StepReader(file, session).series());
  } finally {
    await session.end();
  }
}
