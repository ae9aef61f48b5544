// What the names of a run's fields and averages mean. Tables carry this as their metadata.
import { TENSOR_DIGITS } from '../array/symmetric.ts';
import type { Column, Metadata } from './table.ts';

interface Quantity {
  description: string;
  /** In words, since the user chooses the units. `stress` is replaced where the unit is known. */
  unit: string;
}

const QUANTITIES: Record<string, Quantity> = {
  time: { unit: 'time', description: 'Time at the end of the step' },
  timeStep: { unit: 'time', description: 'Length of the step' },
  temperature: { unit: 'K', description: 'Prescribed temperature' },
  displacement: { unit: 'length', description: 'Displacement from the undeformed mesh' },
  velocity: { unit: 'length/time', description: 'Velocity' },
  position: { unit: 'length', description: 'Position in the undeformed mesh' },
  volume: { unit: 'length^3', description: 'Current volume' },
  stress: { unit: 'stress', description: 'Cauchy stress in the sample frame' },
  vonMises: { unit: 'stress', description: 'Von Mises equivalent of the stress' },
  hydrostatic: { unit: 'stress', description: 'A third of the trace of the stress' },
  deformationGradient: { unit: '1', description: 'Deformation gradient, dx_i/dX_j' },
  strain: { unit: '1', description: 'Strain in the sample frame' },
  orientation: { unit: '1', description: 'Unit quaternion, scalar first, crystal to sample' },
  elasticStrain: { unit: '1', description: 'Full elastic strain in the crystal frame' },
  hardness: {
    unit: 'set by the law',
    description: 'Slip strength (Voce), or relative dislocation density (Kocks-Mecking)',
  },
  slipRate: { unit: '1/time', description: 'Sum of the absolute slip rates' },
  slipRates: { unit: '1/time', description: 'Slip rate of each system, counted from 1' },
  accumulatedSlip: { unit: '1', description: 'Time integral of slipRate' },
  accumulatedSlips: {
    unit: '1',
    description: 'Time integral of the size of each of the slipRates',
  },
  twinFraction: { unit: '1', description: 'Share of the volume that has twinned' },
  twinFractions: { unit: '1', description: 'Share of the volume in the twin of each twin system' },
  plasticStrain: {
    unit: '1',
    description: 'Equivalent plastic strain, the integral of √(⅔ Dp : Dp)',
  },
  plasticWork: { unit: 'stress', description: 'Plastic work per volume' },
  plasticDeformationRate: { unit: '1/time', description: 'Plastic rate of deformation' },
  newtonIterations: { unit: '1', description: 'Newton iterations that the step took' },
};

export const isQuantity = (name: string): boolean => Object.hasOwn(QUANTITIES, name);

export const NODAL = ['displacement', 'velocity'];
export const STRESSES = Object.keys(QUANTITIES).filter(
  (name) => QUANTITIES[name].unit === 'stress',
);

/** Where an average is not the mean of the field of the same name. */
const TOTALS: Record<string, Quantity> = {
  plasticWork: { unit: 'stress*length^3', description: 'Plastic work in the whole body' },
};

const LABELS: Record<number, string[]> = {
  2: ['x', 'y'],
  3: ['x', 'y', 'z'],
  6: TENSOR_DIGITS,
  9: ['11', '12', '13', '21', '22', '23', '31', '32', '33'],
};

/** Fields with a component for each system, which are no vectors or tensors even if they are as long. */
export const BY_SYSTEM = [
  'slipRates',
  'accumulatedSlips',
  'twinFractions',
  'strengths',
  'backStresses',
  'mobileDensities',
  'totalDensities',
];

/** The endings of the column names of a quantity with `count` components. */
export function componentLabels(name: string, count: number): string[] {
  if (!BY_SYSTEM.includes(name) && LABELS[count]) return LABELS[count];
  const labels: string[] = [];
  for (let number = name === 'orientation' ? 0 : 1; labels.length < count; number++)
    labels.push(String(number));
  return labels;
}

export interface ColumnContext {
  stressUnit?: string;
  /** Whether the values are for the whole body. */
  isTotal?: boolean;
}

/** A quantity for a table, with its unit and description if the name is a known one. */
export function quantityColumn(
  name: string,
  values: Float64Array,
  components: number,
  { stressUnit = 'stress', isTotal }: ColumnContext = {},
): Column {
  const known = (isTotal && TOTALS[name]) || QUANTITIES[name];
  const unit = known?.unit?.replace('stress', () => stressUnit);
  return {
    name,
    values,
    unit,
    description: known?.description,
    labels: componentLabels(name, components),
  };
}

export function conventions(stressUnit: string | undefined): Metadata {
  return {
    stressUnit,
    conventions:
      'Elements and nodes count from 0; grains and phases from 1; step 0 is the initial state. ' +
      'Symmetric tensors are 11 22 33 23 13 12, with tensor (not engineering) shears. Means are ' +
      'weighted by current volume. A unit in words is that of the input.',
  };
}
