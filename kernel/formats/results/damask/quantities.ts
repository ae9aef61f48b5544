// From DAMASK's outputs to the fields of a run.
import { determinant, multiply, transpose } from '../../../array/matrix3.ts';
import { COMPONENT_INDICES, henckyStrain } from '../../../array/symmetric.ts';
import { fromMatrix } from '../../../crystal/rotation.ts';
import { polarRotation } from '../../../materials/increment.ts';
import type { RunPhase } from '../../../results/record.ts';

/** By name: one row of `width` numbers for each cell. */
export type Datasets = Map<string, { width: number; values: Float64Array }>;

type Row = Float64Array;

const total = (row: ArrayLike<number>): number => Array.from(row).reduce((sum, x) => sum + x, 0);

const symmetricPart = (a: Row, divisor = 1): number[] =>
  COMPONENT_INDICES.map(([i, j]) => (a[3 * i + j] + a[3 * j + i]) / (2 * divisor));

/** These are wholly contained in the fields that are made of them. */
const REPLACED = ['F', 'O', 'xi', 'xi_sl', 'xi_tw', 'gamma_sl', 'gamma_tw'];

/** Adds what follows from the outputs under our names. `volume` is the ratio det F. */
export function inOurTerms(given: Datasets, phase?: RunPhase): Datasets {
  const made: Datasets = new Map([...given].filter(([name]) => !REPLACED.includes(name)));
  /** The first rule for a name whose sources are all there counts. */
  const derive = (
    name: string,
    sources: string[],
    rule: (...rows: Row[]) => ArrayLike<number>,
  ): void => {
    const inputs = sources.flatMap((source) => given.get(source) ?? []);
    if (made.has(name) || inputs.length < sources.length) return;
    const at = (cell: number): ArrayLike<number> =>
      rule(...inputs.map(({ width, values }) => values.subarray(cell * width, (cell + 1) * width)));
    const [count, width] = [inputs[0].values.length / inputs[0].width, at(0).length];
    const values = new Float64Array(count * width);
    for (let cell = 0; cell < count; cell++) values.set(at(cell), cell * width);
    if (width > 0) made.set(name, { width, values });
  };
  const joined = (...rows: Row[]): number[] => rows.flatMap((row) => [...row]);
  derive('deformationGradient', ['F'], (F) => F);
  derive('volume', ['F'], (F) => [determinant(F)]);
  derive('stress', ['P', 'F'], (P, F) => symmetricPart(multiply(P, transpose(F)), determinant(F)));
  derive('stress', ['sigma'], (sigma) => symmetricPart(sigma));
  derive('orientation', ['O'], (O) => O);
  // F_e starts as the rotation from the crystal to the sample.
  derive('orientation', ['F_e'], (elastic) => fromMatrix(polarRotation(elastic)));
  derive('elasticStrain', ['F_e'], (elastic) => henckyStrain(transpose(elastic)));
  derive('hardness', ['xi'], (xi) => xi);
  derive('hardness', ['xi_sl'], (xi) => [total(xi) / xi.length]);
  derive('accumulatedSlip', ['gamma_sl'], (gamma) => [total(gamma)]);
  const shears = phase?.systems?.flatMap(({ twinShear }) => twinShear ?? []) ?? [];
  const hasShears = shears.length === given.get('gamma_tw')?.width;
  const fractions = (gamma: Row): Row => gamma.map((shear, i) => shear / shears[i]);
  if (hasShears) {
    derive('twinFractions', ['gamma_tw'], fractions);
    derive('twinFraction', ['gamma_tw'], (gamma) => [total(fractions(gamma))]);
  }
  for (const [name, symbol] of Object.entries({ strengths: 'xi', accumulatedSlips: 'gamma' })) {
    const [slip, twin] = [`${symbol}_sl`, `${symbol}_tw`];
    derive(name, [slip, twin], joined);
    derive(name, [slip], (row) => [...row, ...shears.map(() => NaN)]);
    if (!made.has(name)) derive(twin, [twin], joined);
  }
  return made;
}
