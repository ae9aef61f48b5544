import type { Table } from 'apache-arrow';
import { InputError } from '../base/errors.ts';
import { formatCount, formatNumber } from '../base/format.ts';
import * as check from '../base/options.ts';
import { suggest } from '../base/suggest.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import { Field } from '../fem/field.ts';
import { Space } from '../fem/space.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { REFERENCE_ELEMENTS } from '../mesh/reference/shapes.ts';
import type { DataCollection } from './collection/collection.ts';
import { crystallitesOf } from './crystallites.ts';
import { fibreChecks, fibresOf, forEachDiffracting, type LatticeStrainOptions } from './fibre.ts';
import type { RunFacts } from './folder/layout.ts';
import { latticeStrainTable } from './lattice-strains.ts';
import type { RunPhase, RunStatus } from './record.ts';
import { SavedStep, runFieldChecks, type RunFieldOptions } from './saved-step.ts';
import { columnsOf } from './step-content.ts';
import {
  averageNames,
  averageSeries,
  averagesTable,
  grainTable,
  spaceTable,
} from './step-tables.ts';
import type { Step } from './step.ts';
import { makeTable, type PlainTable } from './table.ts';

/** The mesh of a run, and the phase of each of its elements. */
export interface Body {
  mesh: Mesh;
  elementPhases: Int32Array;
  /** The phase of grain g at index g − 1, where that is what was given. */
  grainPhases?: ArrayLike<number>;
}

const checkFieldOptions = check.object(runFieldChecks);

const toArrow = ({ columns, metadata }: PlainTable): Table => makeTable(columns, metadata);

/**
 * The results of a simulation: averages at every step, and fields at the saved steps. Step 0 is the
 * initial state. Where a method takes a step, the default is the last saved one.
 */
export class Run extends Summarized {
  /** The order of the continuous space of the displacement. */
  readonly order: number;
  /** The name, lattice and stiffness of each phase. */
  readonly phases: readonly RunPhase[];
  /** Undefined where the input does not say, as for an options file. */
  readonly stressUnit?: string;
  /** What the run was made from. */
  readonly inputs?: unknown;
  /** The version of Grainbook that began the run, or imported it. */
  readonly version: string;
  /** Where the run is stored, unless it is held in memory. */
  readonly folder?: string;
  /** @internal */
  readonly facts: RunFacts;
  /** @internal */
  readonly records: Step[] = [];
  readonly #loadBody?: () => Body;
  readonly #listeners = new Set<(run: Run) => void>();
  readonly #noticed = new Set<string>();
  #body?: Body;
  #status: RunStatus = 'running';
  #latest?: { record: Step; saved: SavedStep };
  #isUniform?: boolean;

  /** @internal */
  constructor(facts: RunFacts, loadBody: (() => Body) | undefined, folder?: string) {
    super();
    this.facts = facts;
    this.order = facts.order;
    this.phases = facts.phases;
    this.stressUnit = facts.stressUnit;
    this.inputs = facts.inputs;
    this.version = facts.grainbook;
    this.folder = folder;
    this.#loadBody = loadBody;
  }

  /** 'running', 'finished', 'stopped' or 'failed'. */
  get status(): RunStatus {
    return this.#status;
  }

  /** False for a run that was imported from files of averages alone. */
  get hasMesh(): boolean {
    return this.#loadBody !== undefined;
  }

  /** The undeformed mesh. */
  get mesh(): Mesh {
    return this.#requireBody().mesh;
  }

  /** The phase of each element, counted from 1. */
  get elementPhases(): Int32Array {
    return this.#requireBody().elementPhases;
  }

  /** The phase of grain g, at index g − 1. */
  get grainPhases(): Int32Array {
    const { mesh, elementPhases } = this;
    const phases = new Int32Array(Math.max(0, mesh.grains.at(-1)!)).fill(1);
    mesh.attributes.forEach((grain, element) => (phases[grain - 1] = elementPhases[element]));
    return phases;
  }

  /** The numbers of the steps so far. */
  get steps(): number[] {
    return this.records.map(({ step }) => step);
  }

  /** The time at the end of each of `steps`. */
  get times(): number[] {
    return this.records.map(({ time }) => time);
  }

  /** The steps that have fields. */
  get savedSteps(): number[] {
    return this.records.filter(({ load }) => load).map(({ step }) => step);
  }

  /** A row for each step, with columns such as `time` and `stress_33`. */
  get averages(): Table {
    return toArrow(averagesTable(this.records, this.stressUnit));
  }

  /** The names that `average` takes. */
  get averageNames(): string[] {
    return averageNames(this.records);
  }

  /** One average, such as `'stress'`, at each of `steps`. Its components lie side by side. */
  average(name: string): Float64Array {
    if (this.records.length > 0) check.oneOf(this.averageNames)(name, 'run.average: name');
    return averageSeries(this.records, name).values;
  }

  /** The components of every average at one step. Default: the last step. */
  averagesAt(step?: number): Record<string, number[]> {
    return structuredClone(this.#record(step, this.records, 'step').averages);
  }

  /** The mesh and the stored fields of a saved step. */
  collection(step?: number): DataCollection {
    return this.saved(step).collection;
  }

  /** @internal */
  saved(step?: number): SavedStep {
    this.#requireBody();
    const saved = this.records.filter(({ load }) => load);
    const record = this.#record(step, saved, 'saved step');
    if (this.#latest?.record !== record) {
      const made = new SavedStep(record.load!(), this.isUniform, record.loadResolved);
      this.#latest = { record, saved: made };
    }
    return this.#latest.saved;
  }

  /** @internal Whether nothing can vary inside an element: in linear simplices, and in an aggregate. */
  get isUniform(): boolean {
    return (this.#isUniform ??=
      Object(this.inputs).model !== undefined ||
      (this.order === 1 &&
        this.mesh.shapes.every((code) => REFERENCE_ELEMENTS[code].factors.length === 1)));
  }

  /**
   * @internal Whether views, statistics and exports take this field resolved without being asked.
   * They do not where only the last step has it, since steps could then not be compared.
   */
  resolvesByDefault(name: string, step?: number): boolean {
    const saved = this.saved(step);
    const isThroughout = this.records.every(({ load, loadResolved }) => !load || loadResolved);
    const wasExported = saved.isResolved && !this.records.some((each) => each.loadResolved);
    return (this.order > 1 || isThroughout || wasExported) && saved.resolves(name);
  }

  /** The names that `field` takes. */
  fieldNames(step?: number): string[] {
    const names = step !== undefined || this.savedSteps.length > 0 ? this.saved(step).names : [];
    return [...new Set([...names, ...(this.hasMesh ? ['grain', 'phase'] : [])])];
  }

  /**
   * A field of a saved step, on the undeformed mesh: displacement, velocity, stress, vonMises,
   * hydrostatic, strain, orientation, elasticStrain, hardness, grain, and others that `fieldNames`
   * lists. All but the first two are means over each element, unless they are asked for `resolved`.
   * @example run.field('stress', undefined, { resolved: true, smooth: true }).at([0.5, 0.5, 1])
   */
  field(name: string, step?: number, options?: RunFieldOptions): Field;
  field(name: string, options: RunFieldOptions): Field;
  field(name: string, second?: number | RunFieldOptions, third?: RunFieldOptions): Field {
    const lacksStep = second?.constructor === Object && third === undefined;
    const step = lacksStep ? undefined : (second as number | undefined);
    const options = checkFieldOptions(lacksStep ? second : third, 'run.field');
    const names = this.fieldNames(step);
    if (name !== 'grain' && name !== 'phase') this.collection(step);
    if (!names.includes(check.string(name, 'run.field: name'))) {
      throw new InputError(`The run has no field '${name}' at that step. ${suggest(name, names)}`);
    }
    if (name === 'grain') return Field.ofElements(this.mesh, this.mesh.attributes, { name });
    if (name === 'phase') return Field.ofElements(this.mesh, this.elementPhases, { name });
    return this.saved(step).field(name, options);
  }

  /** A row for each element, with its grain, its phase and its mean of each field. */
  elements(step?: number): Table {
    return this.#tableOf(Space.discontinuous(this.mesh, 0), step);
  }

  /** A row for each grain, with its volume and its mean of each per-element field. */
  grains(step?: number): Table {
    return toArrow(grainTable(columnsOf(this.collection(step)), this));
  }

  /** A row for each node, with its undeformed position, its displacement and its velocity. */
  nodes(step?: number): Table {
    return this.#tableOf(Space.continuous(this.mesh, this.order), step);
  }

  /**
   * The elastic strain that diffraction measures: a row for each saved step, or for every step if
   * `simulate` gathered these reflections. The columns are step, time, the stress and logarithmic
   * strain of the most loaded component, the mean for each hkl (`111`), and then `111_spread`,
   * `111_count` (of elements), `111_volume`, `111_grains` and `111_error`, the standard error of the
   * mean. Where no crystal diffracts, the mean is null. The means hold no thermal expansion: if the
   * phase has any, `111_thermal` is what to add for the change of spacing since step 0.
   * @example run.latticeStrains({ hkl: ['111', '200', '220', '311'], direction: 'z' })
   */
  latticeStrains(options: LatticeStrainOptions): Table {
    const fibres = fibresOf(options, this.phases, 'latticeStrains');
    const isNews = (key: string): boolean => !this.#noticed.has(key) && !!this.#noticed.add(key);
    return latticeStrainTable(fibres, {
      steps: this.records,
      stressUnit: this.stressUnit,
      phaseName: this.phases[fibres[0].phase - 1].name,
      expansion: this.phases[fibres[0].phase - 1].expansion,
      phases: this,
      // A live chart asks again at every step, and should not repeat itself.
      mayNotify: (key) => this.#status !== 'running' || isNews(key),
      isNews,
      isPolycrystal: () => !this.hasMesh || this.mesh.grainCount > 1,
    });
  }

  /** The elements that diffract in any of the reflections, at a saved step. */
  diffracting(options: LatticeStrainOptions & { step?: number }): Int32Array {
    check.object({ ...fibreChecks, step: check.optional(check.integer()) })(options, 'diffracting');
    const { step, ...fibreOptions } = options;
    const crystals = crystallitesOf(this.collection(step), this);
    const elements = new Set<number>();
    for (const fibre of fibresOf(fibreOptions, this.phases, 'diffracting')) {
      forEachDiffracting(fibre, crystals, (row) => elements.add(crystals.parent?.[row] ?? row));
    }
    return Int32Array.from(elements).sort();
  }

  /** Calls `listener` after each new step, and when the run ends. Returns what cancels that. */
  subscribe(listener: (run: Run) => void): () => void {
    this.#listeners.add(check.callback<typeof listener>()(listener, 'run.subscribe: listener'));
    return () => void this.#listeners.delete(listener);
  }

  /** @internal Tells the subscribers of a new step or a new status. */
  announce(status: RunStatus): void {
    this.#status = status;
    for (const listener of [...this.#listeners]) listener(this);
  }

  #tableOf(space: Space, step: number | undefined): Table {
    return toArrow(spaceTable(columnsOf(this.collection(step), space), space, this));
  }

  #requireBody(): Body {
    if (this.#loadBody) return (this.#body ??= this.#loadBody());
    throw new InputError('This run holds only averages: it has no mesh and no fields.');
  }

  #record(step: number | undefined, among: Step[], noun: string): Step {
    if (step !== undefined) check.integer({ min: 0 })(step, 'The step');
    const record = step === undefined ? among.at(-1) : among.find((each) => each.step === step);
    if (record) return record;
    if (among.length === 0) throw new InputError(`The run has no ${noun}s.`);
    throw new InputError(
      `The run has no ${noun} ${step}. It has ${listed(among.map((each) => each.step))}.`,
    );
  }

  protected summary(): Summary {
    const last = this.records.at(-1);
    const stress = last?.averages.stress && tensorText(last.averages.stress);
    const phases = this.phases.map(({ name, lattice }) =>
      lattice && lattice !== name ? `${name} (${lattice})` : name,
    );
    const body = this.#body;
    const rows: [string, string | undefined][] = [
      ['Steps', last && `${last.step}, to time ${formatNumber(last.time)}`],
      ['Saved steps', listed(this.savedSteps)],
      [
        'Mesh',
        body && `${formatCount(body.mesh.elementCount)} elements, ${body.mesh.grainCount} grains`,
      ],
      ['Phases', this.hasMesh ? phases.join(', ') : undefined],
      [
        'Last mean stress (11 22 33 23 13 12)',
        stress && `${stress} ${this.stressUnit ?? ''}`.trim(),
      ],
      ['Averages', this.averageNames.join(', ')],
      ['Solved with', Object(this.inputs).backend],
      ['Folder', this.folder],
    ];
    return {
      title: `Run, ${this.status}`,
      rows: rows.filter((row): row is [string, string] => !!row[1]),
    };
  }
}

/** Rounded to the digits of the largest component, so that what is only round-off shows as 0. */
function tensorText(components: number[]): string {
  const unit = 10 ** (Math.floor(Math.log10(Math.max(...components.map(Math.abs)) || 1)) - 4);
  return components.map((x) => formatNumber(Math.round(x / unit) * unit + 0)).join(', ');
}

function listed(steps: number[]): string {
  return (steps.length > 12 ? [...steps.slice(0, 5), '…', ...steps.slice(-2)] : steps).join(', ');
}
