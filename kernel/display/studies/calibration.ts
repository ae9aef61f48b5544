import { type ChartLayout, type Panel, type Series } from '../chart/chart.ts';
import { scaled, withUnit } from '../chart/columns.ts';
import { nthLook } from '../chart/looks.ts';

/** An experiment, and the simulated value at each of its points. */
export interface FittedExperiment {
  name: string;
  quantity: 'stress' | 'latticeStrain';
  against: 'strain' | 'stress';
  series: { label: string; x: Float64Array; y: Float64Array; simulated?: readonly number[] }[];
}

export interface Front {
  names: string[];
  /** The relative errors of each member. */
  members: number[][];
  chosen?: number;
}

const MOST_PANELS = 3;

function curvePanel(experiments: FittedExperiment[], unit: string): Panel {
  const series = experiments.flatMap(
    ({ name, series: [{ x, y, simulated = [] }] }, color): Series[] => {
      const [strain, isAlone] = [scaled(x, 100), experiments.length === 1];
      return [
        {
          name,
          x: strain,
          y,
          style: x.length > 80 ? 'dots' : 'points',
          color: isAlone ? 'ink' : color,
        },
        {
          name: `fit to ${name}`,
          legend: isAlone ? 'fit' : name,
          x: strain.subarray(0, simulated.length),
          y: simulated,
          color,
        },
      ];
    },
  );
  return {
    x: { label: 'True strain (%)' },
    y: { label: withUnit('True stress', unit) },
    series,
    weight: 3,
  };
}

/** As diffraction data are usually drawn: the lattice strain across, and the stress upwards. */
function latticePanel(
  { name, against, series }: FittedExperiment,
  reflections: string[],
  unit: string,
): Panel {
  const isStress = against === 'stress';
  const drawn = series.flatMap(({ label, x, y, simulated = [] }): Series[] => {
    const legend = reflectionOf(label);
    const place = reflections.indexOf(legend);
    const look = { name: label, legend, ...nthLook(place) };
    const at = (values: ArrayLike<number>): Pick<Series, 'x' | 'y'> => {
      const [lattice, applied] = [scaled(values, 100), x.subarray(0, values.length)];
      return isStress ? { x: lattice, y: applied } : { x: scaled(applied, 100), y: lattice };
    };
    return [
      { ...look, ...at(simulated) },
      { ...look, ...at(y), style: 'dots' },
    ];
  });
  const lattice = { label: 'Lattice strain (%)' };
  const axes = isStress
    ? { x: lattice, y: { label: withUnit('True stress', unit) } }
    : { x: { label: 'True strain (%)' }, y: lattice };
  return { title: name, ...axes, series: drawn, weight: 3 };
}

const reflectionOf = (label: string): string => label.replace(/ (loading|transverse)$/, '');

/**
 * Measurements as points and fits as lines: all stress-strain curves together, then each set of
 * lattice strains.
 */
export function fitPanels(experiments: FittedExperiment[], unit: string): Panel[] {
  const curves = experiments.filter(({ quantity }) => quantity === 'stress');
  const lattices = experiments.filter(({ quantity }) => quantity !== 'stress');
  const reflections = [
    ...new Set(lattices.flatMap(({ series }) => series.map(({ label }) => reflectionOf(label)))),
  ];
  return [
    ...(curves.length > 0 ? [curvePanel(curves, unit)] : []),
    ...lattices.map((each) => latticePanel(each, reflections, unit)),
  ];
}

/** The best error so far, with a line for each model. */
export function historyPanel(history: { stage: string; error: number }[]): Panel {
  const series = [...new Set(history.map(({ stage }) => stage))].map((name, variant): Series => {
    const places = history.flatMap(({ stage }, place) => (stage === name ? place : []));
    const [x, y] = [
      places.map((place) => place + 1),
      places.map((place) => 100 * history[place].error),
    ];
    return { name: `error, ${name}`, x, y, color: 'ink', variant: variant === 0 ? 1 : 0 };
  });
  return {
    x: { label: 'Parameter sets tried' },
    y: { label: 'Best RMS error (%)' },
    series,
    weight: 2,
  };
}

/**
 * One objective against another. `isNumbered` writes each member's number beside it, where there is
 * room.
 */
export function frontPanel(
  { names, members, chosen }: Front,
  [across, up]: number[],
  isNumbered: boolean,
): Panel {
  const [x, y] = [across, up].map((k) => members.map((errors) => 100 * errors[k]));
  const [width, height] = [x, y].map(
    (values) => Math.max(...values) - Math.min(...values) || values[0] / 10,
  );
  const labels: NonNullable<Panel['labels']> = [];
  for (const member of isNumbered ? new Set([chosen ?? 0, ...members.keys()]) : []) {
    const label = { x: x[member] + 0.025 * width, y: y[member] + 0.03 * height, text: `${member}` };
    if (
      labels.every(
        (other) =>
          Math.abs(other.x - label.x) > 0.06 * width || Math.abs(other.y - label.y) > 0.05 * height,
      )
    )
      labels.push(label);
  }
  const series = members.map((_, member): Series => ({
    name: `member ${member}`,
    legend: member === chosen ? `chosen: ${member}` : '',
    ...{ x: [x[member]], y: [y[member]], style: 'points' },
    ...(member === chosen ? { color: 1, variant: 2 } : { color: 0 }),
  }));
  const axis = (k: number, values: number[], span: number): Panel['x'] => ({
    label: `Error: ${names[k]} (%)`,
    range: [Math.min(...values) - 0.06 * span, Math.max(...values) + 0.09 * span],
  });
  return { x: axis(across, x, width), y: axis(up, y, height), series, labels, weight: 2 };
}

/** The pair of objectives that is asked for, or else the first three pairs. */
export function paretoLayout(front: Front, pair?: number[]): ChartLayout {
  const count = front.names.length;
  const all = Array.from({ length: count }, (_, up) =>
    Array.from({ length: up }, (_, across) => [across, up]),
  ).flat();
  const pairs = pair ? [pair] : count === 1 ? [[0, 0]] : all.slice(0, MOST_PANELS);
  const more =
    !pair && all.length > MOST_PANELS ? ' The option objectives shows any other pair.' : '';
  return {
    arrangement: 'row',
    panels: pairs.map((each) => frontPanel(front, each, true)),
    note: `The numbers are the members of fit.pareto; fit.choose(n) takes one.${more}`,
  };
}
