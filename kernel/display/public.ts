export type { Chart, ChartOptions } from './chart/chart.ts';
export { plot, type PlotOptions, type PlotSeries, type PlotStyle } from './chart/plot.ts';
export { plotLatticeStrain, type LatticeStrainPlotOptions } from './chart/lattice-strain.ts';
export { plotStressStrain, type StressStrainPlotOptions } from './chart/stress-strain.ts';
export type { ColorMap } from './color-maps.ts';
export type { Figure, FigureOptions, SaveFigureOptions } from './figure.ts';
export type { CameraOptions, CutOptions, FibreOptions, ViewOptions } from './field/options.ts';
export type { Viewable } from './field/subject.ts';
export { view, type View } from './field/view.ts';
export { plotDistribution, type DistributionPlotOptions } from './chart/distribution.ts';
export { plotInversePoleFigure, plotPoleFigure, plotRotationPaths } from './chart/texture.ts';
export type {
  InversePoleFigurePlotOptions,
  PoleFigurePlotOptions,
  RotationPathPlotOptions,
} from './chart/texture.ts';
