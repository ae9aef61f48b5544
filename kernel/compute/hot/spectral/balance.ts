// The forces at the nodes: of the voxels' stresses, or through their tangents. An item is a chunk of rows.
import { layout, list, scratch, task, viewAs, type Singles, type Span } from '../language.ts';
import {
  added,
  applyTriangle,
  byComponent,
  byEntry,
  dot,
  inFull,
  multiply,
  read,
  rowOf,
  sum,
  write,
} from '../tensor.ts';
import { GRID, VOXEL, blockWidth, rowsAround, sumOfBlock, type Grid } from './grid.ts';

/** The vectors of scratch space that these tasks take. */
export const balanceRoom = (blocks: number): number => 9 * (blocks + 1);

/** Rows in scratch space, with a block to spare. */
const workRows = ({ blocks }: Grid, count: number): Span[] =>
  list(count, (index) => scratch('singles').from(index * (blocks + 1)));

/** The same blocks, one float further on. */
const shifted = (row: Span): Span => viewAs('singles', viewAs('single', row).from(1));

function eachRow(grid: Grid, chunk: number, visit: (row: number) => void): void {
  const end = Math.min((chunk + 1) * grid.rowsPerChunk, grid.ny * grid.nz);
  for (let row = chunk * grid.rowsPerChunk; row < end; row++) visit(row);
}

/** The stresses that do work on a voxel's differences, for one of `stress` on its gradient. */
export const fluxOf = (stress: number[], toGradient: number[]): number[] =>
  byEntry((i, j) => dot(rowOf(stress, i), rowOf(toGradient, j)));

/** What each chunk sums up. */
export const RESPONSE = layout({ flux: 9, work: 1 });

/** Stores the fluxes with which the tangents answer a nodal field, plus `uniform` differences. */
export const respondToMotion = task(
  { grid: GRID, field: 'singles[]', uniform: 'single[]', sums: 'real[]' },
  ({ grid, field, uniform, sums }, first, end) => {
    const { nx, blocks, recordSize } = grid;
    const across = workRows(grid, 9);
    for (let chunk = first; chunk < end; chunk++) {
      let totals = list(RESPONSE.size, () => 0);
      eachRow(grid, chunk, (row) => {
        const rows = rowsAround(grid, row, 1).map((each) => field.from(3 * blocks * each));
        for (let block = 0; block < blocks; block++) {
          for (let i = 0; i < 3; i++) {
            const [a, b, c, d] = rows.map((own) => own.from(3 * block)[i]);
            across[3 * i][block] = a + d + (b + c);
            across[3 * i + 1][block] = d - a + (b - c);
            across[3 * i + 2][block] = d - a - (b - c);
          }
        }
        for (const own of across) {
          own[blocks] = 0;
          viewAs('single', own)[nx] = viewAs('single', own)[0];
        }
        for (let block = 0; block < blocks; block++) {
          const record = grid.records.from((row * blocks + block) * recordSize);
          const changes = across.map((own, k) => {
            const [here, beyond] = [own[block], shifted(own)[block]];
            return (k % 3 === 0 ? beyond - here : beyond + here) + uniform[k];
          });
          const l = multiply(changes, read(record, 9, VOXEL.toGradient));
          const strain = byComponent((i, j) => (i === j ? l[4 * i] : l[3 * i + j] + l[3 * j + i]));
          let stress = inFull(applyTriangle(record.from(VOXEL.tangent), strain));
          if (recordSize > VOXEL.stress)
            stress = added(stress, 1, multiply(l, inFull(read(record, 6, VOXEL.stress))));
          const flux = fluxOf(stress, read(record, 9, VOXEL.toGradient));
          write(grid.fluxes.from(9 * (row * blocks + block)), flux);
          totals = added(totals, 1, [...flux, dot(stress, l)]);
        }
      });
      write(sums.from(chunk * RESPONSE.size), totals.map(sumOfBlock));
    }
  },
);

/** Gives `use` the index and the value of each vector of a row's forces. */
function gatherForces(grid: Grid, row: number, use: (at: number, force: Singles) => void): void {
  const { nx, blocks } = grid;
  const work = workRows(grid, 6);
  const [own, before] = [work.slice(0, 3), work.slice(3)];
  const rows = rowsAround(grid, row, -1).map((each) => grid.fluxes.from(9 * blocks * each));
  for (let block = 0; block < blocks; block++) {
    for (let i = 0; i < 3; i++) {
      const [x, y, z] = list(3, (j) => rows.map((each) => each.from(9 * block)[3 * i + j]));
      const sideways = y[1] + y[3] - (y[0] + y[2]) + (z[2] + z[3] - (z[0] + z[1]));
      own[i][block] = sideways - sum(x);
      shifted(before[i])[block] = sideways + sum(x);
    }
  }
  for (const each of before) {
    const floats = viewAs('single', each);
    floats[0] = floats[nx];
    floats[nx] = 0;
  }
  for (let block = 0; block < blocks; block++) {
    for (let i = 0; i < 3; i++) {
      const force = own[i][block] + before[i][block];
      use(3 * (row * blocks + block) + i, i === 2 ? grid.outOfPlane * force : force);
    }
  }
}

export const IMBALANCE = layout({ squares: 1, slope: 1 });

/** Stores the forces of the fluxes. Sums their squares, and their products with `correction`. */
export const findImbalance = task(
  { grid: GRID, residual: 'singles[]', correction: 'singles[]', sums: 'real[]' },
  ({ grid, residual, correction, sums }, first, end) => {
    for (let chunk = first; chunk < end; chunk++) {
      let [squares, slope] = [0, 0];
      eachRow(grid, chunk, (row) =>
        gatherForces(grid, row, (at, force) => {
          residual[at] = force;
          squares += force * force;
          slope += force * correction[at];
        }),
      );
      write(sums.from(chunk * IMBALANCE.size), [squares, slope].map(sumOfBlock));
    }
  },
);

/** Goes a `length` along the direction whose fluxes are stored. Sums the squares of the residual. */
export const descend = task(
  {
    grid: GRID,
    residual: 'singles[]',
    correction: 'singles[]',
    direction: 'singles[]',
    length: 'real',
    sums: 'real[]',
  },
  ({ grid, residual, correction, direction, length, sums }, first, end) => {
    for (let chunk = first; chunk < end; chunk++) {
      let squares = 0;
      eachRow(grid, chunk, (row) =>
        gatherForces(grid, row, (at, force) => {
          const left = residual[at] - length * force;
          residual[at] = left;
          correction[at] += length * direction[at];
          squares += left * left;
        }),
      );
      sums[chunk] = sumOfBlock(squares);
    }
  },
);

/** Adds a multiple of a field in blocks to one that holds each node's three doubles together. */
export const moveNodes = task(
  { grid: GRID, nodal: 'real[]', factor: 'real', field: 'single[]' },
  ({ grid, nodal, factor, field }, first, end) => {
    const width = blockWidth();
    for (let chunk = first; chunk < end; chunk++) {
      eachRow(grid, chunk, (row) => {
        for (let x = 0; x < grid.nx; x++) {
          const lane = x & (width - 1);
          const own = field.from(3 * (row * grid.blocks * width + x - lane) + lane);
          const node = nodal.from(3 * (row * grid.nx + x));
          for (let i = 0; i < 3; i++) node[i] += factor * own[i * width];
        }
      });
    }
  },
);
