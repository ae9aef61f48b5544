// The orientation distribution function, on sections through Euler space.
import type { Table } from 'apache-arrow';
import * as check from '../base/options.ts';
import { DEGREE, fromAxisAngle, multiply, type Quaternion } from '../crystal/rotation.ts';
import { leastRotation, sampleSymmetries, symmetries } from '../crystal/symmetry.ts';
import { makeTable } from '../results/table.ts';
import { crystalPhase, crystalsOf, textureFields } from './crystals.ts';
import type { Crystal, TextureOptions, TextureSource } from './crystals.ts';

/** Options of `odfSections`. */
export interface OdfOptions extends TextureOptions {
  /**
   * The third Bunge angle of each section, in degrees. Default: 0, 45 and 65 for a cubic lattice,
   * and 0 and 30 for a hexagonal one.
   */
  phi2?: number | readonly number[];
  /** The angle in degrees at which a crystal's share has fallen to half. Default: 7.5. */
  halfWidth?: number;
  /**
   * Imposes the symmetry of a rolled sheet, so that φ1 runs to 90° and not to 360°. Default: false.
   */
  orthotropic?: boolean;
}

const angles = check.list(check.number({ min: 0, max: 360 }));

export const odfFields = {
  phi2: check.optional((value, name) => {
    const list = angles([value].flat(), name);
    return list.length > 0 && list.length <= 73
      ? list
      : check.reject(value, name, '1 to 73 angles');
  }),
  halfWidth: check.optional(check.number({ min: 2, max: 45 }), 7.5),
  orthotropic: check.optional(check.boolean, false),
  ...textureFields,
};

/** The kernel is cut off where it has fallen to exp(−11), which loses under 10⁻⁴ of it. */
const NEGLIGIBLE = -11;

/** De la Vallée Poussin's kernel, peak · cos(ω/2)^power, whose mean over all rotations is 1. */
function kernelOf(halfWidth: number): { peak: number; power: number } {
  const power = -Math.LN2 / Math.log(Math.cos((halfWidth * DEGREE) / 2));
  const parts = 2000;
  let mean = 0;
  for (let i = 0.5; i < parts; i++) {
    const half = (i * Math.PI) / (2 * parts);
    mean += (2 * Math.sin(half) ** 2 * Math.cos(half) ** power) / parts;
  }
  return { peak: 1 / mean, power };
}

/** Joins the crystals within each cell of `width` radians, so that a large mesh costs no more. */
function merged(crystals: Crystal[], group: readonly Quaternion[], width: number): number[][] {
  const sums = new Map<number, number[]>();
  for (const { orientation, weight } of crystals) {
    if (!(weight > 0)) continue;
    const q = leastRotation(orientation, group);
    const key = q.slice(1).reduce((sum, x) => 2048 * sum + Math.round((2 * x) / width), 0);
    const sum = sums.get(key) ?? sums.set(key, [0, 0, 0, 0]).get(key)!;
    for (let k = 0; k < 4; k++) sum[k] += weight * q[k];
  }
  // The length of each sum is its weight.
  return [...sums.values()];
}

/** One section's grid, with φ1 running fastest. */
class Section {
  readonly values: Float64Array;
  private readonly cosines: Float64Array;
  private readonly sines: Float64Array;
  private readonly turnBack: Quaternion;
  /** Steps of the grid in a whole turn. */
  private readonly period: number;
  private readonly leastCosine: number;

  constructor(
    phi2: number,
    private readonly spacing: number,
    private readonly columns: number,
    private readonly rows: number,
    private readonly power: number,
  ) {
    this.values = new Float64Array(columns * rows);
    this.period = 360 / spacing;
    const halves = Float64Array.from({ length: this.period + 1 }, (_, i) => (i * spacing) / 2);
    this.cosines = halves.map((angle) => Math.cos(angle * DEGREE));
    this.sines = halves.map((angle) => Math.sin(angle * DEGREE));
    this.turnBack = fromAxisAngle([0, 0, 1], -phi2 * DEGREE);
    this.leastCosine = Math.exp(NEGLIGIBLE / power);
  }

  /** Along a row, the cosine of half the distance to a crystal is a cos(φ1/2) + b sin(φ1/2). */
  add(orientation: Quaternion, weight: number): void {
    const { cosines, sines, columns, period, leastCosine, power, values } = this;
    const [w, x, y, z] = multiply(orientation, this.turnBack);
    const stepsPerHalfAngle = 2 / (this.spacing * DEGREE);
    for (let row = 0; row < this.rows; row++) {
      const a = w * cosines[row] + x * sines[row];
      const b = z * cosines[row] + y * sines[row];
      const squared = a * a + b * b;
      if (squared <= leastCosine * leastCosine) continue;
      const nearest = Math.atan2(b, a) * stepsPerHalfAngle + 2 * period;
      const reach = Math.acos(leastCosine / Math.sqrt(squared)) * stepsPerHalfAngle;
      for (let i = Math.ceil(nearest - reach); i <= nearest + reach; i++) {
        const column = i % period;
        if (column >= columns) continue;
        const share = weight * Math.abs(a * cosines[column] + b * sines[column]) ** power;
        values[row * columns + column] += share;
        if (column === 0 && columns > period) values[row * columns + period] += share;
      }
    }
  }
}

/**
 * The density of orientations in multiples of a random texture's, on sections of constant φ2. The
 * columns are the Bunge angles `phi1`, `Phi` and `phi2` in degrees, and `density`.
 * @example odfSections(run, { phi2: 45, orthotropic: true })
 */
export function odfSections(source: TextureSource, options?: OdfOptions): Table {
  const { phi2, halfWidth, orthotropic, step, ...settings } = check.object(odfFields)(
    options,
    'odfSections',
  );
  const phase = crystalPhase(source, settings, 'odfSections');
  const cuts = phi2 ?? (phase.lattice === 'hcp' ? [0, 30] : [0, 45, 65]);
  const spacing = halfWidth < 5 ? 1 : 2.5;
  const [columns, rows] = [orthotropic ? 90 : 360, 90].map((end) => end / spacing + 1);
  const { peak, power } = kernelOf(halfWidth);
  const sections = cuts.map((angle) => new Section(angle, spacing, columns, rows, power));
  const [ofCrystal, ofSample] = [symmetries(phase.lattice), sampleSymmetries(orthotropic)];
  const crystals = crystalsOf(source, phase, 'element', step);
  for (const sum of merged(crystals, ofCrystal, (halfWidth * DEGREE) / 4)) {
    const weight = Math.hypot(...sum);
    const orientation = sum.map((x) => x / weight);
    const share = (peak * weight) / (ofCrystal.length * ofSample.length);
    for (const turned of ofSample.map((turn) => multiply(turn, orientation))) {
      for (const image of ofCrystal.map((turn) => multiply(turned, turn)))
        for (const section of sections) section.add(image, share);
    }
  }
  const size = columns * rows;
  const each = (valueAt: (place: number, section: number) => number): Float64Array =>
    Float64Array.from({ length: size * cuts.length }, (_, row) =>
      valueAt(row % size, Math.floor(row / size)),
    );
  const unit = 'degrees';
  return makeTable(
    [
      { name: 'phi1', unit, values: each((place) => spacing * (place % columns)) },
      { name: 'Phi', unit, values: each((place) => spacing * Math.floor(place / columns)) },
      { name: 'phi2', unit, values: each((_, section) => cuts[section]) },
      { name: 'density', unit: 'm.r.d.', values: each((place, i) => sections[i].values[place]) },
    ],
    { lattice: phase.lattice },
  );
}
