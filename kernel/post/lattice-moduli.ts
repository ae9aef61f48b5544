// The elastic slopes of lattice strains, and how far the strains later stray from them.
import type { Table } from 'apache-arrow';
import { InputError } from '../base/errors.ts';
import { notice } from '../base/notice.ts';
import * as check from '../base/options.ts';
import { firstLoad } from './elastic-range.ts';
import {
  LatticeStrainData,
  latticeSeries,
  seriesLabel,
  sightLabel,
} from './lattice-strain-data.ts';
import type { LatticeSeries, LatticeStrains } from './lattice-strain-data.ts';
import { fitLine, peakOf, type Line } from './line-fit.ts';
import { COUNT, tableOfRows } from './tables.ts';

/** Options of `latticeModuli` and `deviationFromLinearity`. */
export interface ElasticRangeOptions {
  /**
   * The size of stress up to which the first loading counts as elastic. Default: for a run, as
   * long as its secant modulus stays within 1 % of the first; for a measurement, half its peak.
   */
  maxStress?: number;
}

const rangeOptions = check.object({ maxStress: check.optional(check.positive) });

function defaultLimit({ stress, strain }: LatticeSeries, isMeasured: boolean): number {
  const first = stress!.findIndex((value) => Math.abs(value) > 0);
  if (isMeasured || !strain?.[first]) return peakOf(stress!) / 2;
  const secant = (i: number): number => stress![i] / strain[i];
  let last = first;
  while (Math.abs(secant(last + 1) / secant(first) - 1) < 0.01) last++;
  return peakOf(stress!.subarray(0, last + 1));
}

/** Lattice strain against stress, over the elastic part of the first loading. */
export function elasticSlope(
  series: LatticeSeries,
  isMeasured: boolean,
  maxStress?: number,
): Line & { limit: number } {
  const { stress, latticeStrain } = series;
  if (!stress)
    throw new InputError(`${seriesLabel(series)} has no stress to find a slope against.`);
  const limit = maxStress ?? defaultLimit(series, isMeasured);
  const { sign } = firstLoad(stress);
  const beyond = stress.findIndex((value) => sign * value > limit || -sign * value > limit / 5);
  return { ...fitLine(stress, latticeStrain, 0, (beyond < 0 ? stress.length : beyond) - 1), limit };
}

function slopesOf(
  source: LatticeStrains,
  options: unknown,
  name: string,
): [LatticeSeries, ReturnType<typeof elasticSlope>][] {
  const { maxStress } = rangeOptions(options, name);
  const all = latticeSeries(source, `${name}: the first argument`);
  const slopes = all.map((series) =>
    elasticSlope(series, source instanceof LatticeStrainData, maxStress),
  );
  if (
    maxStress === undefined &&
    slopes.some(({ count }, k) => count === 2 && all[k].latticeStrain.length > 2)
  ) {
    notice(`${name}: the elastic slope rests on one step, which may be partly plastic.`);
  }
  return all.map((series, k) => [series, slopes[k]]);
}

/**
 * Diffraction elastic constants from a run or a measurement: for each reflection, applied stress
 * over lattice strain in the elastic range. That is E along the load, and −E/ν across it.
 */
export function latticeModuli(source: LatticeStrains, options?: ElasticRangeOptions): Table {
  const slopes = slopesOf(source, options, 'latticeModuli');
  const rows = slopes.map(([series, { slope, slopeError, count, limit }]) => ({
    ...series,
    direction: sightLabel(series) || undefined,
    ...{
      modulus: 1 / slope,
      standardError: slopeError / slope ** 2,
      points: count,
      maxStress: limit,
    },
  }));
  const { stressUnit } = slopes[0][0];
  const stress = { unit: stressUnit ?? 'stress' };
  const labels = { phase: 'text', hkl: 'text', direction: 'text' } as const;
  return tableOfRows(
    rows,
    { ...labels, modulus: stress, standardError: stress, points: COUNT, maxStress: stress },
    { stressUnit },
  );
}

/** The lattice strain less its elastic line, for each point of a series. */
export const deviations = (series: LatticeSeries, { slope, intercept }: Line): Float64Array =>
  series.latticeStrain.map((value, i) => value - intercept - slope * series.stress![i]);

/** A row for each reflection and point, with the lattice strain less its elastic line. */
export function deviationFromLinearity(
  source: LatticeStrains,
  options?: ElasticRangeOptions,
): Table {
  const slopes = slopesOf(source, options, 'deviationFromLinearity');
  const rows = slopes.flatMap(([series, line]) => {
    const { phase, hkl, stress, latticeStrain } = series;
    const direction = sightLabel(series) || undefined;
    return Array.from(deviations(series, line), (deviation, i) => ({
      ...{ phase, hkl, direction, stress: stress![i], latticeStrain: latticeStrain[i], deviation },
    }));
  });
  const { stressUnit } = slopes[0][0];
  const labels = { phase: 'text', hkl: 'text', direction: 'text' } as const;
  const [stress, strain] = [{ unit: stressUnit ?? 'stress' }, { unit: '1' }];
  return tableOfRows(
    rows,
    { ...labels, stress, latticeStrain: strain, deviation: strain },
    { stressUnit },
  );
}
