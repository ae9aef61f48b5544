// ExaConstit's names for fields, and what must be done to its values to make them ours.
import { hydrostatic } from '../../../array/symmetric.ts';
import { Field } from '../../../fem/field.ts';
import { isPerElement } from '../../../results/element-values.ts';
import { NODAL } from '../../../results/quantities.ts';
import { intoFrame } from '../../../results/frames.ts';

/** Our name, then that of ExaConstit up to version 0.8, and then any later one. */
const NAMES = [
  ['displacement', 'Displacement'],
  ['velocity', 'Velocity'],
  ['volume', 'ElementVolume', 'Element Volumes'],
  ['centroid', 'ElemCentroid'],
  ['stress', 'Stress', 'Cauchy Stress'],
  ['vonMises', 'VonMisesStress', 'Von Mises Stress'],
  ['hydrostatic', 'HydrostaticStress', 'Hydrostatic Stress'],
  ['orientation', 'LatticeOrientation', 'Crystal Orientations'],
  ['elasticStrain', 'XtalElasticStrain', 'Elastic Strains'],
  ['hardness', 'Hardness'],
  ['slipRate', 'DpEff'],
  ['accumulatedSlip', 'EffPlasticStrain'],
  // Unlike the two above, which sum the slips, these later ones are von Mises equivalents.
  ['plasticStrainRate', 'plasticStrainRate', 'Equivalent Plastic Strain Rate'],
  ['plasticStrain', 'plasticStrain', 'Equivalent Plastic Strain'],
  ['slipRates', 'ShearRate', 'Shearing Rate'],
];

export const exaconstitName = (name: string): string =>
  NAMES.find(([ours]) => ours === name)?.[1] ?? name;

/** Other programs have a Velocity or a Stress too, but not these. */
export const isExaconstit = (names: string[]): boolean =>
  ['ElementVolume', 'Element Volumes', 'Cauchy Stress', 'LatticeOrientation'].some((name) =>
    names.includes(name),
  );

/** A mean of unit quaternions is a little short. */
function normalized(quaternions: Float64Array): Float64Array {
  return quaternions.map(
    (x, at) => x / (Math.hypot(...quaternions.subarray(at - (at % 4), at - (at % 4) + 4)) || 1),
  );
}

/** The file has e + ln V I with a deviatoric e, so its mean normal component is ln V. */
function withThirdOfVolumeStrain(strains: Float64Array): Float64Array {
  return strains.map((x, at) =>
    at % 6 < 3 ? x - (2 / 3) * hydrostatic(strains, at - (at % 6)) : x,
  );
}

/**
 * The fields under our names. ParaView files hold each element's value at all its points, and here
 * it becomes one value again. `isOurs` marks files that we wrote, whose strains are right.
 */
export function fromExaconstit(given: Map<string, Field>, isOurs: boolean): Map<string, Field> {
  const fields = new Map<string, Field>();
  for (const [theirs, field] of given) {
    const name = NAMES.find((names) => names.indexOf(theirs, 1) > 0)?.[0];
    const isKept = name === undefined || NODAL.includes(name) || isPerElement(field.space);
    fields.set(name ?? theirs, isKept ? field : Field.project(field.mesh, { order: 0 }, field));
  }
  const change = (
    name: string,
    components: number,
    to: (values: Float64Array) => Float64Array,
  ): void => {
    const field = fields.get(name);
    if (field?.components === components)
      fields.set(name, new Field(field.space, to(field.values)));
  };
  change('orientation', 4, normalized);
  if (!isOurs) change('elasticStrain', 6, withThirdOfVolumeStrain);
  if (given.has('Elastic Strains')) {
    const orientations = fields.get('orientation')?.values;
    // The later versions turn it into the sample frame.
    if (orientations)
      change('elasticStrain', 6, (strains) => intoFrame('crystal', strains, orientations));
    else {
      fields.set('sampleElasticStrain', fields.get('elasticStrain')!);
      fields.delete('elasticStrain');
    }
  }
  return fields;
}
