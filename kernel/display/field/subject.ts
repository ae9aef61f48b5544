import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import type { Orientations } from '../../crystal/orientations.ts';
import { Domain } from '../../fem/domain.ts';
import { Field } from '../../fem/field.ts';
import { Mesh } from '../../mesh/mesh.ts';
import { DataCollection } from '../../results/collection/collection.ts';
import { Run } from '../../results/run.ts';
import { type RunFieldOptions, SavedStep } from '../../results/saved-step.ts';
import { isVector } from './components.ts';
import { isFlatMap } from './flat-map.ts';
import type { CheckedOptions } from './options.ts';
import { type OwnValues, ownField } from './own-values.ts';

/** All that `view` can show. The last is a mesh with its crystals, as the readers give it. */
export type Viewable =
  Mesh | Domain | Field | Run | DataCollection | { mesh: Mesh; orientations?: Orientations };

/** What else a reader's microstructure may tell. */
interface MapFacts {
  phases?: readonly number[];
  phaseDetails?: readonly { name?: string; lattice?: Lattice }[];
  lengthUnit?: string;
}

/** The name that shows no field. */
export const NO_FIELD = 'none';

/** The mesh of a view, with the steps and the named fields that it has. */
export class Subject {
  readonly mesh: Mesh;
  readonly run?: Run;
  /** What the thing itself asks for, where the user's options are silent. */
  readonly implied: CheckedOptions = {};
  readonly phases: readonly { name?: string; lattice?: Lattice }[] = [{}];
  /** The phase of each element, if that is known. */
  readonly elementPhases?: Int32Array;
  /** Fields that were handed over, and so are the same at every step. */
  private readonly given = new Map<string, Field>();
  private readonly collection?: SavedStep;
  private orientations?: Orientations;
  private ownValues?: { source: OwnValues } & Pick<CheckedOptions, 'column' | 'by'>;
  private knownAsMap?: boolean;

  constructor(source: Viewable) {
    const expected = 'a mesh, a domain, a field or a run';
    if (source instanceof Promise)
      check.reject(source, 'view: the first argument', `${expected} (is an await missing?)`);
    const mesh: unknown = source instanceof Mesh ? source : source?.mesh;
    if (!(mesh instanceof Mesh)) check.reject(source, 'view: the first argument', expected);
    this.mesh = mesh;
    if (source instanceof Run) {
      this.run = source;
      this.phases = source.phases;
      this.elementPhases = source.elementPhases;
    } else if (source instanceof Domain) this.implied = { domain: source };
    else if (source instanceof Field) this.implied = { field: source, arrows: isVector(source) };
    else if (source instanceof DataCollection) {
      this.collection = new SavedStep(source, false);
      for (const name of source.fieldNames) this.given.set(name, source.field(name));
    } else if (!(source instanceof Mesh)) {
      const { phases, phaseDetails = [], lengthUnit } = source as MapFacts;
      this.implied = { orientations: source.orientations, lengthUnit };
      if (phaseDetails.length > 0) this.phases = phaseDetails;
      if (phases) this.elementPhases = mesh.attributes.map((grain) => phases[grain - 1]);
    }
  }

  get steps(): number[] {
    const saved = this.run?.savedSteps ?? [];
    return saved.length > 0 ? saved : [0];
  }

  get isMap(): boolean {
    return (this.knownAsMap ??= isFlatMap(this.mesh));
  }

  /**
   * Takes in the fields and orientations among the options, and gives the fields' names instead.
   */
  adopt({ column, by, ...options }: CheckedOptions): CheckedOptions {
    const { field, arrows, displacement, domain, orientations } = options;
    for (const [name, part] of Object.entries({ field, arrows, displacement, domain })) {
      if (!(part instanceof Field || part instanceof Domain) || part.mesh === this.mesh) continue;
      throw new InputError(`view: ${name} lies on another mesh than the one that is shown.`);
    }
    if (displacement && !isVector(displacement)) {
      throw new InputError(
        `view: displacement must be a vector field, but '${displacement.name}' is not.`,
      );
    }
    if (displacement) this.given.set('displacement', displacement);
    if (orientations && orientations !== this.orientations) this.orient(orientations);
    const isOwn = typeof field === 'object' && !(field instanceof Field);
    if ((column || by) && !isOwn && (field || !this.ownValues))
      throw new InputError('view: column and by need a table or a list of values to colour by.');
    const own = isOwn ? { source: field } : (column || by) && this.ownValues;
    return {
      ...options,
      ...(field instanceof Field && { field: this.nameOf(field) }),
      ...(own && {
        field: this.takeValues({ ...own, ...(column && { column }), ...(by && { by }) }),
      }),
      ...(arrows instanceof Field && { arrows: this.nameOf(arrows) }),
    };
  }

  names(step: number): string[] {
    const stored = this.run?.fieldNames(this.saved(step)) ?? [];
    const hasPhases = this.run ? this.phases.length > 1 : new Set(this.elementPhases).size > 1;
    const all = [
      ...this.given.keys(),
      ...stored.filter((name) => name !== 'phase'),
      'grain',
      ...(hasPhases ? ['phase'] : []),
      NO_FIELD,
    ];
    return [...new Set(all)];
  }

  /** Undefined if this step lacks it. */
  field(name: string, step: number, reading: RunFieldOptions = {}): Field | undefined {
    const { run, mesh, given, elementPhases } = this;
    if (given.has(name)) {
      const { frame, smooth } = reading;
      const field = frame ? this.collection!.field(name, { frame }) : given.get(name)!;
      return smooth ? field.smoothed() : field;
    }
    if (name === 'grain') return Field.ofElements(mesh, mesh.attributes, { name });
    if (name === 'phase' && elementPhases) return Field.ofElements(mesh, elementPhases, { name });
    return this.isOfRun(name, step) ? run!.field(name, step, reading) : undefined;
  }

  /** Whether a name stands for one of the run's own fields at this step. */
  isOfRun(name: string, step: number): boolean {
    const { run } = this;
    return (
      !this.given.has(name) && !!run?.savedSteps.length && run.saved(step).names.includes(name)
    );
  }

  /** Whether a tensor comes with the orientations that turn it. */
  canTurn(name: string, step: number): boolean {
    const { collection } = this.collection ?? {};
    if (this.isOfRun(name, step)) return this.run!.collection(step).has('orientation');
    const isCollected = !!collection?.has(name) && collection.field(name) === this.given.get(name);
    return isCollected && collection!.has('orientation');
  }

  /** The lattice of each phase. */
  lattices(given: Lattice | undefined): (Lattice | undefined)[] {
    const { phases, elementPhases } = this;
    if (phases.some(({ lattice }) => lattice) && (this.run || !given))
      return phases.map(({ lattice }) => lattice);
    const count = elementPhases?.reduce((most, phase) => Math.max(most, phase), 1) ?? 1;
    return new Array(count).fill(given ?? 'fcc');
  }

  private saved(step: number): number | undefined {
    return this.run!.savedSteps.length > 0 ? step : undefined;
  }

  private nameOf(field: Field): string {
    const known = [...this.given].find(([, each]) => each === field);
    if (known) return known[0];
    let name = field.name;
    for (let n = 2; this.given.has(name) || name === NO_FIELD; n++) name = `${field.name} ${n}`;
    this.given.set(name, field);
    return name;
  }

  /** Gives the values a name that no stored field has. */
  private takeValues(own: { source: OwnValues } & Pick<CheckedOptions, 'column' | 'by'>): string {
    const field = ownField(this.mesh, own.source, own);
    const key = `${field.name} by ${field.owner}`;
    this.given.set(key, field);
    this.ownValues = own;
    return key;
  }

  /** Changes when the field of this name is replaced. */
  identityOf(name: string): unknown {
    return this.given.get(name) ?? name;
  }

  private orient(orientations: Orientations): void {
    const { grains, attributes } = this.mesh;
    if (grains[0] < 1 || grains.at(-1)! > orientations.length) {
      throw new InputError(
        `view: the mesh has grains from ${grains[0]} to ${grains.at(-1)}, but there are ${orientations.length} orientations.`,
      );
    }
    const values = new Float64Array(4 * attributes.length).map(
      (_, at) => orientations.quaternions[4 * (attributes[at >> 2] - 1) + (at & 3)],
    );
    this.given.set('orientation', Field.ofElements(this.mesh, values, { name: 'orientation' }));
    this.orientations = orientations;
  }
}
