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
  scaled,
  sum,
  write,
} from '../tensor.ts';
import { GRID, VOXEL, blockWidth, floatIndex, rowsAround, sumOfBlock, type Grid } from './grid.ts';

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

/**
 * For each component of a field, three combinations of the four rows of nodes around a row of voxels.
 * Each ends with a copy of its start.
 */
function combineRows(
  grid: Grid,
  row: number,
  field: Span,
  combine: (corners: Singles[]) => Singles[],
): Span[] {
  const { nx, blocks } = grid;
  const across = workRows(grid, 9);
  const rows = rowsAround(grid, row, 1).map((each) => field.from(3 * blocks * each));
  for (let block = 0; block < blocks; block++) {
    for (let i = 0; i < 3; i++)
      combine(rows.map((own) => own.from(3 * block)[i])).forEach(
        (value, j) => (across[3 * i + j][block] = value),
      );
  }
  for (const own of across) {
    own[blocks] = 0;
    viewAs('single', own)[nx] = viewAs('single', own)[0];
  }
  return across;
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
    const { blocks, recordSize } = grid;
    for (let chunk = first; chunk < end; chunk++) {
      let totals = list(RESPONSE.size, () => 0);
      eachRow(grid, chunk, (row) => {
        const across = combineRows(grid, row, field, ([a, b, c, d]) => [
          a + d + (b + c),
          d - a + (b - c),
          d - a - (b - c),
        ]);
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

/** Stores the forces with which the voxels resist a field's hourglass modes. Sums their work. */
export const resistHourglass = task(
  { grid: GRID, field: 'singles[]', sums: 'real[]' },
  ({ grid, field, sums }, first, end) => {
    const { blocks } = grid;
    for (let chunk = first; chunk < end; chunk++) {
      let work = 0;
      eachRow(grid, chunk, (row) => {
        const across = combineRows(grid, row, field, ([a, b, c, d]) => [
          d - a + (b - c),
          d - a - (b - c),
          a + d - (b + c),
        ]);
        for (let block = 0; block < blocks; block++) {
          const [here, beyond] = [across, across.map(shifted)].map((all) =>
            all.map((own) => own[block]),
          );
          // The modes xy, xz, xyz and yz.
          const modes = [0, 3, 6].flatMap((k) => [
            ...list(3, (j) => beyond[k + j] - here[k + j]),
            beyond[k + 2] + here[k + 2],
          ]);
          const forces = scaled(grid.bracing[row * blocks + block], modes);
          write(grid.braceForces.from(12 * (row * blocks + block)), forces);
          work += dot(forces, modes);
        }
      });
      sums[chunk] = sumOfBlock(work);
    }
  },
);

/** Of values in a row and in those before it along y, z and both: what the nodes between them get. */
const alongY = ([a, b, c, d]: Singles[]): Singles => b + d - (a + c);
const alongZ = ([a, b, c, d]: Singles[]): Singles => c + d - (a + b);
const alongBoth = ([a, b, c, d]: Singles[]): Singles => a + d - (b + c);

/** Gives `use` the index and the value of each vector of a row's forces. */
function gatherForces(grid: Grid, row: number, use: (at: number, force: Singles) => void): void {
  const { nx, blocks } = grid;
  const work = workRows(grid, 6);
  const [own, before] = [work.slice(0, 3), work.slice(3)];
  const rows = rowsAround(grid, row, -1);
  const entriesOf = (field: Span, size: number, block: number, i: number): Singles[][] =>
    list(size, (j) =>
      rows.map((each) => field.from(3 * size * (blocks * each + block))[size * i + j]),
    );
  for (let block = 0; block < blocks; block++) {
    for (let i = 0; i < 3; i++) {
      const [x, y, z] = entriesOf(grid.fluxes, 3, block, i);
      // What the nodes at both ends of a voxel along x get alike, and with opposite signs.
      let [even, odd] = [alongY(y) + alongZ(z), sum(x)];
      if (grid.isBraced) {
        const [xy, xz, xyz, yz] = entriesOf(grid.braceForces, 4, block, i);
        even += alongBoth(yz);
        odd += alongY(xy) + alongZ(xz) + alongBoth(xyz);
      }
      own[i][block] = even - odd;
      shifted(before[i])[block] = even + odd;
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

/** Visits each component of each node: in a field of blocks, and in one that holds a node's three together. */
function eachEntry(
  grid: Grid,
  first: number,
  end: number,
  visit: (inBlocks: number, byNode: number) => void,
): void {
  for (let chunk = first; chunk < end; chunk++) {
    eachRow(grid, chunk, (row) => {
      for (let x = 0; x < grid.nx; x++) {
        const at = floatIndex(row * grid.blocks * blockWidth() + x, 3);
        for (let i = 0; i < 3; i++) visit(at + i * blockWidth(), 3 * (row * grid.nx + x) + i);
      }
    });
  }
}

export const moveNodes = task(
  { grid: GRID, nodal: 'real[]', factor: 'real', field: 'single[]' },
  ({ grid, nodal, factor, field }, first, end) =>
    eachEntry(grid, first, end, (inBlocks, byNode) => (nodal[byNode] += factor * field[inBlocks])),
);

/** field = a · one + b · other */
export const combineInBlocks = task(
  { grid: GRID, field: 'single[]', a: 'real', one: 'real[]', b: 'real', other: 'real[]' },
  ({ grid, field, a, one, b, other }, first, end) =>
    eachEntry(
      grid,
      first,
      end,
      (inBlocks, byNode) => (field[inBlocks] = a * one[byNode] + b * other[byNode]),
    ),
);
