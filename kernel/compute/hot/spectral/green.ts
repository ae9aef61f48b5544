// The displacements with which a uniform medium answers nodal forces: a transform along y, z and x, a
// 3 × 3 solve at each frequency, and the way back. Real data need only half the frequencies along y.
// Along y and z the lanes are neighbours along x; along x they are neighbouring lines of the spectrum.
import {
  layout,
  list,
  rolled,
  scratch,
  shuffle,
  task,
  viewAs,
  type Opened,
  type Quad,
  type Singles,
  type Span,
} from '../language.ts';
import {
  adjugateAt,
  applyTriangle,
  byComponent,
  dot,
  inFull,
  read,
  shifted,
  triangle,
} from '../tensor.ts';
import { GRID, blockWidth, sumOfBlock } from './grid.ts';
import { AXIS, entryOf, pairsAt, setEntry, swapped, transform, type Line } from './transform.ts';

/**
 * For each line of the spectrum, with half the angles of its frequencies along y and z: the products
 * cos cos, sin cos, cos sin and sin sin, and how many lines of the whole spectrum it stands for.
 */
export const LINE = layout({ factors: 4, weight: 1 });

export const SPECTRUM = {
  grid: GRID,
  alongX: AXIS,
  alongY: AXIS,
  alongZ: AXIS,
  /** By frequency along y, then by z, block, component and real or imaginary part. */
  values: 'singles[]',
  lineCount: 'int',
  lines: 'singles[]',
  /** The sine and the cosine of half the angle of each frequency along x. */
  halfAngles: 'single[]',
} as const;
type Spectrum = Opened<typeof SPECTRUM>;

/** A column is one component of one block, through all y. Two real ones make a complex line. */
function columnPair(
  { grid }: Spectrum,
  pair: number,
  field: Span,
): { columns: number[]; count: number; line: Line } {
  const perRow = 3 * grid.blocks;
  const count = perRow * grid.nz;
  const columns = [2 * pair, Math.min(2 * pair + 1, count - 1)];
  const [real, imaginary] = columns.map((column) =>
    field.from(column + ((column / perRow) | 0) * perRow * (grid.ny - 1)),
  );
  return { columns, count, line: { real, imaginary, step: perRow } };
}

/** Each item is a pair of columns. It leaves twice their transforms. */
export const forwardAlongY = task(
  { spectrum: SPECTRUM, field: 'singles[]' },
  ({ spectrum, field }, first, end) => {
    const { ny } = spectrum.grid;
    const both = pairsAt(scratch('singles'));
    for (let pair = first; pair < end; pair++) {
      const { columns, count, line } = columnPair(spectrum, pair, field);
      transform(spectrum.alongY, line, both, scratch('singles').from(2 * ny));
      const [one, other] = columns.map((at) => pairsAt(spectrum.values.from(2 * at), 2 * count));
      for (let k = 0; 2 * k <= ny; k++) {
        const [[a, b], [c, d]] = [entryOf(both, k), entryOf(both, k === 0 ? 0 : ny - k)];
        setEntry(other, k, [b + d, c - a]);
        setEntry(one, k, [a + c, b - d]);
      }
    }
  },
);

/** field = keep · field + the inverse transform */
export const backAlongY = task(
  { spectrum: SPECTRUM, field: 'singles[]', keep: 'real' },
  ({ spectrum, field, keep }, first, end) => {
    const { ny } = spectrum.grid;
    const both = pairsAt(scratch('singles'));
    for (let pair = first; pair < end; pair++) {
      const { columns, count, line } = columnPair(spectrum, pair, field);
      const [one, other] = columns.map((at) => pairsAt(spectrum.values.from(2 * at), 2 * count));
      for (let k = 0; 2 * k <= ny; k++) {
        const [[a, b], [c, d]] = [entryOf(one, k), entryOf(other, k)];
        setEntry(both, k === 0 ? 0 : ny - k, [a + d, c - b]);
        setEntry(both, k, [a - d, b + c]);
      }
      transform(spectrum.alongY, swapped(both), swapped(both), scratch('singles').from(2 * ny));
      for (let y = 0; y < ny; y++) {
        const [old, change] = [entryOf(line, y), entryOf(both, y)];
        setEntry(line, y, [keep * old[0] + change[0], keep * old[1] + change[1]]);
      }
    }
  },
);

/** Each item is one component of one block, at one frequency along y. */
export const transformAlongZ = task(
  { spectrum: SPECTRUM, isBack: 'flag' },
  ({ spectrum, isBack }, first, end) => {
    const perRow = 3 * spectrum.grid.blocks;
    for (let item = first; item < end; item++) {
      const column = item + ((item / perRow) | 0) * perRow * (spectrum.grid.nz - 1);
      const forward = pairsAt(spectrum.values.from(2 * column), 2 * perRow);
      const line = isBack ? swapped(forward) : forward;
      transform(spectrum.alongZ, line, line, scratch('singles'));
    }
  },
);

function transposed([a, b, c, d]: Quad[]): Quad[] {
  const halves = [
    [0, 4, 1, 5],
    [2, 6, 3, 7],
  ].map((picks) => [shuffle(a, b, picks), shuffle(c, d, picks)]);
  return halves.flatMap(([upper, lower]) => [
    shuffle(upper, lower, [0, 1, 4, 5]),
    shuffle(upper, lower, [2, 3, 6, 7]),
  ]);
}

/**
 * Copies a vector's worth of lines to `work`, where each has a lane and each x its six numbers; or back.
 * Lanes beyond the last line repeat it.
 */
function exchange(spectrum: Spectrum, group: number, work: Span, isBack: boolean): void {
  const { nx, blocks } = spectrum.grid;
  const quads = blockWidth() / 4;
  for (let quarter = 0; quarter < rolled(quads); quarter++) {
    const lines = list(4, (k) => {
      const line = Math.min(group * blockWidth() + 4 * quarter + k, spectrum.lineCount - 1);
      return viewAs('quad', spectrum.values.from(6 * blocks * line));
    });
    for (let along = 0; 4 * along < nx; along++) {
      const within = along & (quads - 1);
      const inLines = lines.map((line) => line.from(6 * (along - within) + within));
      const inWork = list(4, (k) =>
        viewAs('quad', work.from(24 * along)).from(quarter + 6 * k * quads),
      );
      const [sources, targets] = isBack ? [inWork, inLines] : [inLines, inWork];
      for (let part = 0; part < 6; part++) {
        transposed(sources.map((source) => source[part * quads])).forEach(
          (value, k) => (targets[k][part * quads] = value),
        );
      }
    }
  }
}

/** They keep 0/0 away from the frequencies that have no gradient, and are below all others' values. */
const [LEAST_SQUARE, LEAST_DETERMINANT] = [1e-16, 1e-18];

/** The inverse of the acoustic tensor, as an upper triangle; zero where `wave` and `bracing` are. */
function complianceAt(wave: Singles[], moduli: Span, bracing: Singles, scale: number): Singles[] {
  const perSquare = 1 / (dot(wave, wave) + bracing + LEAST_SQUARE);
  const dyad = byComponent((i, j) => wave[i] * wave[j] * perSquare);
  const acoustic = inFull(
    shifted(
      list(6, (component) => dot(dyad, moduli.from(6 * component))),
      bracing * perSquare,
    ),
  );
  const adjugate = triangle(3, (i, j) => adjugateAt(acoustic, i, j));
  const factor = perSquare / (dot(acoustic.slice(0, 3), adjugate) + LEAST_DETERMINANT);
  return adjugate.map((entry) => scale * entry * factor);
}

/**
 * Each item is a vector's worth of lines, which it takes along x, through `respond` and back. Returns the
 * sum over all frequencies of what went in times what came out.
 */
function respondAlongX(
  spectrum: Spectrum,
  first: number,
  end: number,
  respond: (sine: number, cosine: number, factors: Singles[], given: Singles[][]) => Singles[][],
): number {
  const { nx } = spectrum.grid;
  const work = scratch('singles');
  const transformAll = (isBack: boolean): void => {
    for (let component = 0; component < rolled(3); component++) {
      const forward = pairsAt(work.from(2 * component), 6);
      const line = isBack ? swapped(forward) : forward;
      transform(spectrum.alongX, line, line, work.from(6 * (nx + 3)));
    }
  };
  let total = 0;
  for (let group = first; group < end; group++) {
    exchange(spectrum, group, work, false);
    transformAll(false);
    const line = spectrum.lines.from(group * LINE.size);
    const factors = read(line, 4, LINE.factors);
    let product = 0;
    for (let k = 0; k < nx; k++) {
      const at = work.from(6 * k);
      const [sine, cosine] = read(spectrum.halfAngles.from(2 * k), 2);
      const given = [0, 1].map((part) => list(3, (i) => at[2 * i + part]));
      respond(sine, cosine, factors, given).forEach((response, part) => {
        response.forEach((value, i) => (at[2 * i + part] = value));
        product += dot(response, given[part]);
      });
    }
    total += sumOfBlock(product * line[LINE.weight]);
    transformAll(true);
    exchange(spectrum, group, work, true);
  }
  return total;
}

/** An eighth of what the differences across a voxel make of a wave, but for a shared phase. */
const waveOf = (sine: number, cosine: number, [cc, sc, cs]: Singles[]): Singles[] => [
  sine * cc,
  cosine * sc,
  cosine * cs,
];

/** `moduli` turn the six products of a wave's entries into the six of the acoustic tensor. */
export const respondToForces = task(
  { spectrum: SPECTRUM, moduli: 'single[]', bracing: 'real', scale: 'real' },
  ({ spectrum, moduli, bracing, scale }, first, end) =>
    respondAlongX(spectrum, first, end, (sine, cosine, factors, forces) => {
      const [, sc, cs, ss] = factors;
      const hourglass = sine * sine * (sc * sc + cs * cs) + ss * ss;
      const compliance = complianceAt(
        waveOf(sine, cosine, factors),
        moduli,
        bracing * hourglass,
        scale,
      );
      return forces.map((force) => applyTriangle(compliance, force));
    }),
);

/**
 * Replaces a displacement by that whose differences along the voxels' edges best match the voxels' mean
 * gradients. That takes out the zigzags which strain no voxel, and leaves layers as they are.
 */
export const smoothZigzags = task(
  { spectrum: SPECTRUM, scale: 'real' },
  ({ spectrum, scale }, first, end) =>
    respondAlongX(spectrum, first, end, (sine, cosine, factors, given) => {
      const wave = waveOf(sine, cosine, factors);
      const [, sc, cs, ss] = factors;
      const alongEdges = sine * sine + (sc * sc + cs * cs + 2 * ss * ss);
      const kept = (scale * dot(wave, wave)) / (alongEdges + LEAST_SQUARE);
      return given.map((part) => part.map((value) => kept * value));
    }),
);
