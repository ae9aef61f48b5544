export type { TableLike } from '../base/tabular.ts';
export type { Chart } from './chart/chart.ts';
export type { SeriesLook } from './chart/looks.ts';
export type { ChartFrameOptions, ChartOptions, LegendPlace } from './chart/options.ts';
export { plot, type PlotOptions, type PlotSeries, type PlotStyle } from './chart/plot.ts';
export { plotLatticeStrain, type LatticeStrainPlotOptions } from './chart/lattice-strain.ts';
export { plotStressStrain, type StressStrainPlotOptions } from './chart/stress-strain.ts';
export { plotParity, type ParityPlotOptions } from './chart/parity.ts';
export type { ColorMap } from './color-maps.ts';
export type { Figure, FigureOptions, FontOptions, SaveFigureOptions } from './figure.ts';
export type { FontName } from './picture/fonts.ts';
export { panels, type Panels, type PanelsOptions } from './panels/panels.ts';
export { plotly, type PlotlyFigure } from './plotly.ts';
export type { Length } from './picture/page.ts';
export type { CameraOptions, CutOptions, FibreOptions, ViewOptions } from './field/options.ts';
export type { Viewable } from './field/subject.ts';
export type { OwnValues } from './field/own-values.ts';
export { view, type AnimationOptions, type View } from './field/view.ts';
export {
  plotAlongLine,
  type LinePlotOptions,
  type RunLinePlotOptions,
} from './chart/along-line.ts';
export { plotOdf, type OdfPlotOptions } from './chart/odf.ts';
export { plotDistribution, type DistributionPlotOptions } from './chart/distribution.ts';
export { plotInversePoleFigure, plotPoleFigure, plotRotationPaths } from './chart/texture.ts';
export type {
  InversePoleFigurePlotOptions,
  PoleFigurePlotOptions,
  RotationPathPlotOptions,
} from './chart/texture.ts';
export { plotMeasuredPoleFigures, plotStrainPoleFigure } from './chart/diffraction.ts';
export type {
  MeasuredPoleFigurePlotOptions,
  StrainPoleFigurePlotOptions,
} from './chart/diffraction.ts';
