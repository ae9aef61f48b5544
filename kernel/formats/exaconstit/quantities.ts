// What ExaConstit's files of averages hold, from the averages of a run.
import { IDENTITY, invert, multiply, transpose } from '../../array/matrix3.ts';
import { STORED, TENSOR_DIGITS, rotateTensor } from '../../array/symmetric.ts';
import { canonical, quaternionAt, toMatrix } from '../../crystal/rotation.ts';
import { sumOf } from '../../parallel/communicator.ts';
import type { DataCollection } from '../../results/collection/collection.ts';
import type { StepAverages } from '../../results/record.ts';
import type { PartMeasure } from '../../results/recording-options.ts';

export interface Quantity {
  /** The key that switches it on in the newer layout, and the one that names its file. */
  key: string;
  nameKey: string | string[];
  defaultName: string;
  labels: string[];
  /** The run's average that it comes from. */
  average: string;
  convert?: (values: number[]) => number[];
  isOfCrystals?: boolean;
}

/** ½ (I − F⁻ᵀ F⁻¹) */
function eulerStrain(gradient: number[]): number[] {
  const inverse = invert(gradient);
  const stretch = multiply(transpose(inverse), inverse);
  return STORED.map((entry) => (IDENTITY[entry] - stretch[entry]) / 2);
}

export const QUANTITIES: Quantity[] = [
  {
    key: 'stress',
    nameKey: 'avg_stress_fname',
    defaultName: 'avg_stress.txt',
    labels: ['Sxx', 'Syy', 'Szz', 'Syz', 'Sxz', 'Sxy'],
    average: 'stress',
  },
  {
    key: 'def_grad',
    nameKey: 'avg_def_grad_fname',
    defaultName: 'avg_def_grad.txt',
    labels: ['F11', 'F21', 'F31', 'F12', 'F22', 'F32', 'F13', 'F23', 'F33'],
    average: 'deformationGradient',
    convert: (gradient) => [...transpose(gradient)],
  },
  {
    key: 'plastic_work',
    nameKey: 'avg_pl_work_fname',
    defaultName: 'avg_pl_work.txt',
    labels: ['Plastic_Work'],
    average: 'plasticWork',
    isOfCrystals: true,
  },
  {
    key: 'dp_tensor',
    nameKey: 'avg_dp_tensor_fname',
    defaultName: 'avg_dp_tensor.txt',
    labels: TENSOR_DIGITS.map((indices) => `Dp${indices}`),
    average: 'plasticDeformationRate',
    isOfCrystals: true,
  },
  {
    key: 'euler_strain',
    nameKey: 'avg_euler_strain_fname',
    defaultName: 'avg_euler_strain.txt',
    labels: TENSOR_DIGITS.map((indices) => `E${indices}`),
    average: 'deformationGradient',
    convert: eulerStrain,
  },
  {
    key: 'eq_pl_strain',
    nameKey: ['avg_eq_pl_strain_fname', 'avg_eps_fname'],
    defaultName: 'avg_eq_pl_strain.txt',
    labels: ['Equiv_Plastic_Strain'],
    average: 'plasticStrain',
    isOfCrystals: true,
  },
  {
    key: 'elastic_strain',
    nameKey: 'avg_elastic_strain_fname',
    defaultName: 'avg_elastic_strain.txt',
    labels: TENSOR_DIGITS.map((indices) => `Ee${indices}`),
    average: 'sampleElasticStrain',
    isOfCrystals: true,
  },
];

/** The averages that the solver does not keep for the whole body. */
export const MEASURED = ['plasticStrain', 'sampleElasticStrain'];

/** The name of an average over one phase, or over the whole body. */
export const averageName = (name: string, phase?: number): string =>
  phase === undefined ? name : `${name}OfPhase${phase}`;

function valuesOf(fields: DataCollection, name: string): Float64Array {
  if (name !== 'sampleElasticStrain') return fields.field(name).values;
  const strains = fields.field('elasticStrain').values.slice();
  const orientations = fields.field('orientation').values;
  for (let at = 0; at < strains.length; at += 6) {
    const rotation = toMatrix(canonical(quaternionAt(orientations, at / 6)));
    strains.set(rotateTensor(rotation, strains.subarray(at, at + 6)), at);
  }
  return strains;
}

/**
 * The averages of these names over each phase, and those of `MEASURED` over all the crystals.
 * Plastic work is a volume integral.
 */
export function measureByPhase(
  names: string[],
  ...[fields, run, part]: Parameters<PartMeasure>
): StepAverages {
  const volumes = fields.field('volume').values;
  const { elementPhases } = part ?? run;
  const averages: StepAverages = {};
  for (const name of names) {
    const values = valuesOf(fields, name);
    const size = values.length / volumes.length;
    const phases = run.phases.map((_, index) => index + 1);
    for (const phase of MEASURED.includes(name) ? [undefined, ...phases] : phases) {
      const sums = new Float64Array(size);
      let volume = 0;
      volumes.forEach((weight, element) => {
        const isMember = phase === undefined || elementPhases[element] === phase;
        if (!isMember || Number.isNaN(values[size * element])) return;
        volume += weight;
        for (let i = 0; i < size; i++) sums[i] += weight * values[size * element + i];
      });
      if (part) volume = sumOf(part.ranks, volume);
      part?.ranks.sum(sums);
      if (volume === 0) continue;
      averages[averageName(name, phase)] =
        name === 'plasticWork' ? sums : sums.map((sum) => sum / volume);
      if (phase !== undefined) averages[averageName('volume', phase)] = volume;
    }
  }
  return averages;
}
