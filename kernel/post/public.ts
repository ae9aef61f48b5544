export { compare, type LatticeComparisonOptions } from './compare.ts';
export type { Comparison } from './comparison.ts';
export type { Component } from './components.ts';
export type { Measure, StressStrainCurve } from './curve.ts';
export { gndDensity, kernelMisorientation, nyeTensor } from './curvature.ts';
export type { CurvatureOptions, GndOptions, NyeOptions } from './curvature.ts';
export { fatemiSocie, type FatemiSocieOptions } from './fatigue.ts';
export { diffractionConstants, polycrystalModuli } from './elastic-constants.ts';
export type { AggregateOptions, DiffractionConstantOptions } from './elastic-constants.ts';
export { boundaryMeasures, type BoundaryMeasureOptions } from './grain-boundaries.ts';
export { compareGrains, type GrainComparisonOptions } from './grains/compare-grains.ts';
export type { GrainComparison, GrainQuantityOptions } from './grains/grain-comparison.ts';
export type { GrainFilter, MeasuredGrains } from './grains/measured-grains.ts';
export {
  deviationFromLinearity,
  latticeModuli,
  type ElasticRangeOptions,
} from './lattice-moduli.ts';
export type { LatticeStrainData } from './lattice-strain-data.ts';
export { alongLine, type LineOptions, type RunLineOptions } from './line.ts';
export { odfSections, type OdfOptions } from './odf.ts';
export type { MeasuredPoleFigures } from './measured-pole-figures.ts';
export { inversePoleFigure, poleFigure, rotationPaths } from './pole-figures.ts';
export type {
  InversePoleFigureOptions,
  PoleFigureOptions,
  RotationPathOptions,
} from './pole-figures.ts';
export { schmidFactors, slipActivity, taylorFactors } from './slip.ts';
export type { SchmidFactorOptions, SlipActivityOptions, TaylorFactorOptions } from './slip.ts';
export {
  distribution,
  statistics,
  type DistributionOptions,
  type StatisticsOptions,
} from './statistics.ts';
export { scatteringVector, strainPoleFigure } from './strain-pole-figure.ts';
export type { DetectorPlace, StrainPoleFigureOptions } from './strain-pole-figure.ts';
export {
  lankford,
  stressStrain,
  type LankfordOptions,
  type StressStrainOptions,
} from './stress-strain.ts';
export {
  textureComponents,
  type TextureComponent,
  type TextureComponentOptions,
} from './texture-components.ts';
export type { TensileTest } from './tensile-test.ts';
