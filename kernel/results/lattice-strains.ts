import type { Table } from 'apache-arrow';
import { henckyStrain } from '../array/symmetric.ts';
import { InputError } from '../base/errors.ts';
import { rounded } from '../base/format.ts';
import { notice } from '../base/notice.ts';
import { thermalStrain, type Expansion } from '../crystal/expansion.ts';
import { ALONE, gatherValues, onFirstRank } from '../parallel/communicator.ts';
import type { DataCollection } from './collection/collection.ts';
import { crystallitesOf, type PhaseMap } from './crystallites.ts';
import { measureFibre, sumFibre, type Fibre } from './fibre.ts';
import { componentLabels } from './quantities.ts';
import type { Step } from './step.ts';
import { makeTable, type Column } from './table.ts';

const NEEDED_FIELDS = ['orientation', 'elasticStrain'];

/** A mean over fewer grains than this gets a notice. */
const FEW_GRAINS = 10;
/** Where the count of grains is among a fibre's numbers. Runs of the first release end before it. */
const GRAINS = 4;

/** What `measureFibre` gives, by fibre; nothing if the step lacks the fields for them. */
export function measureFibres(
  fibres: Fibre[],
  collection: DataCollection,
  phases: PhaseMap,
  ranks = ALONE,
): Record<string, number[]> | undefined {
  if (!NEEDED_FIELDS.every((name) => collection.has(name))) return undefined;
  const crystals = crystallitesOf(collection, phases, { hasStrain: true });
  const parts = gatherValues(
    ranks,
    fibres.map((fibre) => sumFibre(fibre, crystals)),
  );
  return onFirstRank(ranks, () =>
    Object.fromEntries(
      fibres.map(({ key }, at) => [key, measureFibre(parts.map((sums) => sums[at]))]),
    ),
  );
}

/** The index of the component of the mean stress that grows largest: the one that is loaded. */
export function loadedComponent(steps: readonly Step[]): number {
  const peaks = [0, 1, 2, 3, 4, 5].map((i) =>
    steps.reduce((peak, { averages }) => Math.max(peak, Math.abs(averages.stress?.[i] || 0)), 0),
  );
  return peaks.lastIndexOf(Math.max(...peaks), peaks.some(Boolean) ? 5 : 2);
}

function reportGaps(fibre: Fibre, counts: Int32Array, mayNotify: (key: string) => boolean): void {
  const gaps = counts.filter((count) => count === 0).length;
  if (gaps === 0 || !mayNotify(fibre.key)) return;
  const when = gaps === counts.length ? 'any step' : `${gaps} of ${counts.length} steps`;
  const direction = fibre.direction.map((x) => Number(x.toFixed(3))).join(', ');
  notice(
    `No crystal has a {${fibre.label}} normal within ${fibre.tolerance}° of [${direction}] at ` +
      `${when}, which leaves a gap. Widen the tolerance, or use more grains.`,
  );
}

function reportFewGrains(fibres: Fibre[], { fibres: measured }: Step, source: Source): void {
  const few = fibres.flatMap(({ key, label }) => {
    const [mean, , , , grains, error] = measured![key];
    if (
      !(grains > 0 && grains < FEW_GRAINS) ||
      !source.isPolycrystal() ||
      !source.isNews(`few in ${key}`)
    )
      return [];
    const share = (100 * error) / Math.abs(mean);
    const scatter = Number.isFinite(share) ? ` (a standard error of ${rounded(share, 2)} %)` : '';
    return `{${label}} on ${grains} grain${grains === 1 ? '' : 's'}${scatter}`;
  });
  if (few.length === 0) return;
  notice(
    `Lattice strains rest on few grains, and would change with another set of them: ${few.join(', ')}. ` +
      'Widen the tolerance, or use more grains.',
  );
}

interface Source {
  steps: readonly Step[];
  stressUnit?: string;
  phaseName: string;
  expansion?: Expansion;
  phases: PhaseMap;
  /** Whether a notice about this fibre is still news. */
  mayNotify: (key: string) => boolean;
  /** True once for each key. */
  isNews: (key: string) => boolean;
  isPolycrystal: () => boolean;
}

/** The free thermal strain along the planes' normal since the first step, if the run has any. */
function thermalColumns({ label, normals }: Fibre, rows: Step[], source: Source): Column[] {
  const { expansion, steps } = source;
  const initial = steps[0]?.averages.temperature?.[0];
  if (!expansion || initial === undefined) return [];
  const values = Float64Array.from(rows, ({ averages }) => {
    const [a, , c] = thermalStrain(expansion, initial, averages.temperature?.[0] ?? NaN);
    return a + (c - a) * normals[0][2] ** 2;
  });
  const description = 'Thermal strain since the first step, which the elastic strain does not hold';
  return [{ name: `${label}_thermal`, unit: '1', description, values }];
}

/** A row for each step at which the fibres were gathered, or can be measured on saved fields. */
export function latticeStrainTable(fibres: Fibre[], source: Source): Table {
  const rows = source.steps.flatMap((step) => {
    const lacking = fibres.filter(({ key }) => step.fibres?.[key]?.[GRAINS] === undefined);
    if (step.load && lacking.length > 0) {
      step.fibres = {
        ...step.fibres,
        ...measureFibres(lacking, step.load(), source.phases),
      };
    }
    return fibres.every(({ key }) => step.fibres?.[key]) ? step : [];
  });
  if (rows.length === 0 && source.steps.length > 0) {
    throw new InputError(
      `Lattice strains need the fields ${NEEDED_FIELDS.join(' and ')}, which no saved step of ` +
        'this run has. Save steps, or give simulate the option latticeStrains. ExaConstit needs ' +
        "light_up = true to write them, and FEPX 'print ori' and 'print strain_el'.",
    );
  }
  const numbers = (of: (step: Step) => number): Float64Array => Float64Array.from(rows, of);
  const part = (fibre: Fibre, index: number): Float64Array =>
    numbers((step) => step.fibres![fibre.key][index] ?? NaN);
  const loaded = loadedComponent(source.steps);
  const component = componentLabels('stress', 6)[loaded];
  const columns: Column[] = [
    { name: 'step', values: Int32Array.from(rows, ({ step }) => step) },
    { name: 'time', unit: 'time', values: numbers(({ time }) => time) },
    {
      name: 'stress',
      unit: source.stressUnit ?? 'stress',
      description: `Component ${component} of the mean Cauchy stress`,
      values: numbers(({ averages }) => averages.stress?.[loaded] ?? NaN),
    },
    {
      name: 'strain',
      unit: '1',
      description: `Component ${component} of the logarithmic strain of the whole body`,
      values: numbers(({ averages: { deformationGradient: F } }) =>
        F ? henckyStrain(F)[loaded] : NaN,
      ),
    },
    ...fibres.map((fibre) => ({
      name: fibre.label,
      unit: '1',
      description: 'Mean elastic strain along the scattering vector, weighted by volume',
      values: part(fibre, 0),
    })),
  ];
  for (const fibre of fibres) {
    const counts = Int32Array.from(part(fibre, 2));
    reportGaps(fibre, counts, source.mayNotify);
    columns.push(
      {
        name: `${fibre.label}_spread`,
        unit: '1',
        description: 'Standard deviation of the strain',
        values: part(fibre, 1),
      },
      { name: `${fibre.label}_count`, description: 'Elements that diffract', values: counts },
      {
        name: `${fibre.label}_volume`,
        unit: 'length^3',
        description: 'Volume that diffracts',
        values: part(fibre, 3),
      },
      {
        name: `${fibre.label}_grains`,
        description: 'Grains that diffract',
        values: part(fibre, GRAINS),
      },
      {
        name: `${fibre.label}_error`,
        unit: '1',
        description: 'Standard error of the mean, from the scatter between those grains',
        values: part(fibre, GRAINS + 1),
      },
      ...thermalColumns(fibre, rows, source),
    );
  }
  if (rows.length > 0) reportFewGrains(fibres, rows.at(-1)!, source);
  return makeTable(columns, {
    hkl: JSON.stringify(fibres.map(({ label }) => label)),
    direction: JSON.stringify(fibres[0].direction),
    tolerance: String(fibres[0].tolerance),
    phase: source.phaseName,
    lattice: fibres[0].lattice,
    component,
    stressUnit: source.stressUnit,
  });
}
