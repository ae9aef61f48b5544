// Pole figures that set a measurement beside a simulation: of density, and of lattice strain.
import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import { millerIndices, millerLabel, type Miller } from '../../crystal/miller.ts';
import { crystalPhase, type TextureSource } from '../../post/crystals.ts';
import { LatticeStrainData, reflectionKey } from '../../post/lattice-strain-data.ts';
import { correlationOf } from '../../post/line-fit.ts';
import { densityAlong, MeasuredPoleFigures } from '../../post/measured-pole-figures.ts';
import {
  discTable,
  poleFigure,
  densityFigureFields,
  type PoleFigureOptions,
} from '../../post/pole-figures.ts';
import {
  strainOnSphere,
  strainPoleFigureFields,
  type StrainPoleFigureOptions,
} from '../../post/strain-pole-figure.ts';
import { fibreChecks } from '../../results/fibre.ts';
import type { Run } from '../../results/run.ts';
import { extremes } from '../shared/ticks.ts';
import type { Chart, ChartLayout, Panel } from './chart.ts';
import { numbersOf } from './columns.ts';
import { showDensities } from './density.ts';
import { discFields, discPanel, only, type DiscChartOptions } from './texture.ts';

/** Options of `plotMeasuredPoleFigures`. */
export interface MeasuredPoleFigurePlotOptions
  extends Omit<PoleFigureOptions, 'hkl' | 'as'>, DiscChartOptions {
  /** A run or orientations, whose figures are drawn below. Default: none. */
  simulated?: TextureSource;
  /** The figures to draw. Default: all in the file. */
  hkl?: Miller | readonly Miller[];
}

/** Options of `plotStrainPoleFigure`. */
export interface StrainPoleFigurePlotOptions
  extends Omit<StrainPoleFigureOptions, 'hkl'>, DiscChartOptions {
  /** One reflection, or several side by side. */
  hkl: Miller | readonly Miller[];
}

const MOST_IN_A_ROW = 4;

/** Each list is a row, and long rows wrap together, so that like stays above like. */
function inRows(rows: Panel[][]): ChartLayout {
  const { length } = rows[0];
  if (length === 1) return { panels: rows.flat(), height: 380 };
  const blocks = Math.ceil(length / MOST_IN_A_ROW);
  const columns = Math.ceil(length / blocks);
  const hidden = { label: '', range: [0, 1] as [number, number] };
  const blank: Panel = { axes: 'none', x: hidden, y: hidden, series: [] };
  const panels = Array.from({ length: blocks }, (_, block) =>
    rows.flatMap((row) =>
      Array.from({ length: columns }, (_, k) => row[block * columns + k] ?? blank),
    ),
  ).flat();
  return { panels, columns, height: blocks * rows.length * (columns > 3 ? 215 : 265) };
}

/**
 * Draws measured pole figures, and below them on the same scale those of a run or of orientations.
 * The caption gives their correlation over the measured area.
 */
export function plotMeasuredPoleFigures(
  measured: MeasuredPoleFigures,
  options?: MeasuredPoleFigurePlotOptions,
): Chart {
  const name = 'plotMeasuredPoleFigures';
  check.instance(MeasuredPoleFigures, 'the result of readPoleFigures')(
    measured,
    `${name}: the first argument`,
  );
  const fields = {
    ...densityFigureFields,
    ...discFields,
    hkl: check.optional(fibreChecks.hkl),
    simulated: check.unchecked,
  };
  const settings = check.object(fields)(options, name);
  const simulated = settings.simulated as TextureSource | undefined;
  const lattice = simulated ? crystalPhase(simulated, settings, name).lattice : settings.lattice;
  const figures =
    settings.hkl?.map((indices) => {
      const label = millerLabel(indices);
      const keyOf = (hkl: string): string =>
        reflectionKey(hkl, lattice === 'hcp' || indices.length === 4);
      const figure =
        measured.figures.find(({ hkl }) => hkl === label) ??
        measured.figures.find(({ hkl }) => keyOf(hkl) === keyOf(label));
      if (figure) return figure;
      throw new InputError(
        `${name}: ${measured.name} has no {${label}}, but ${measured.hkl.join(', ')}.`,
      );
    }) ?? measured.figures;
  const rows: Panel[][] = simulated ? [[], []] : [[]];
  const correlations = figures.map((figure) => {
    const hkl = millerIndices(figure.hkl, 'hkl');
    const theirs = discTable({ ...settings, hkl }, (direction) => densityAlong(figure, direction));
    rows[0].push({ ...discPanel(theirs, settings.sampleAxes), title: `{${figure.hkl}} measured` });
    if (!simulated) return '';
    const ours = poleFigure(simulated, {
      ...only<object>(settings, densityFigureFields),
      hkl,
      as: 'density',
    });
    rows[1].push({ ...discPanel(ours, settings.sampleAxes), title: `{${figure.hkl}} simulated` });
    const r = correlationOf(numbersOf(theirs, 'density'), numbersOf(ours, 'density'));
    return `{${figure.hkl}} ${r.toFixed(2)}`;
  });
  const note = simulated && `Correlation: ${correlations.join(', ')}.`;
  return showDensities({ ...inRows(rows), ...(note && { note }) }, settings);
}

/**
 * Draws the lattice strain of reflections in all directions of the sample. A list of sources, such
 * as a measurement and a run, gives a row for each on one scale.
 * @example plotStrainPoleFigure(run, { hkl: ['111', '200'] })
 */
export function plotStrainPoleFigure(
  sources: Run | LatticeStrainData | readonly (Run | LatticeStrainData)[],
  options: StrainPoleFigurePlotOptions,
): Chart {
  const name = 'plotStrainPoleFigure';
  const settings = check.object({ ...strainPoleFigureFields, ...discFields, hkl: fibreChecks.hkl })(
    options,
    name,
  );
  const rows = [sources].flat().map((source) =>
    settings.hkl.map((hkl): Panel => {
      const { strainAlong, when } = strainOnSphere(source, { ...settings, hkl });
      const table = discTable({ ...settings, hkl }, (direction) => 1e6 * strainAlong(direction));
      const origin = source instanceof LatticeStrainData ? 'measured, ' : '';
      return {
        ...discPanel(table, settings.sampleAxes),
        title: `{${millerLabel(hkl)}} ${origin}${when}`,
      };
    }),
  );
  if (rows.length === 0) throw new InputError(`${name} was given nothing to plot.`);
  const reach =
    Math.max(...extremes(rows.flat().map(({ grid }) => grid!.values)).map(Math.abs)) || 1;
  const { colorMap = 'blueRed', range = [-reach, reach] } = settings;
  return showDensities(inRows(rows), { ...settings, colorMap, range }, 'Lattice strain (10⁻⁶)');
}
