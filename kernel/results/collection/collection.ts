import { sizeOf } from '../../array/nd-array.ts';
import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import * as check from '../../base/options.ts';
import { suggest } from '../../base/suggest.ts';
import { Summarized, type Summary } from '../../base/summary.ts';
import { Field } from '../../fem/field.ts';
import { Space, checkMesh } from '../../fem/space.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import { blueprintIndex } from './blueprint-index.ts';
import { BOUNDARY_ATTRIBUTES, ELEMENT_ATTRIBUTES, MESH_NODES, meshToTree } from './mesh-tree.ts';
import { DataGroup, componentViews } from './tree.ts';
import { blueprintFaults } from './verify.ts';

/** The moment that a collection describes. */
export interface CollectionState {
  /** The number of the step. Default: 0. */
  cycle?: number;
  /** Default: 0. */
  time?: number;
  /** The length of the step. Default: 0. */
  timeStep?: number;
}

/** Options of `DataCollection.allocate`. */
export interface AllocateOptions {
  /** The shape of one value, such as `[3]`. Default: `[]`, a scalar. */
  shape?: readonly number[];
  /** Default: none. */
  unit?: string;
  /** A buffer from `createBuffer` to lie in. Default: a new one, named as the field. */
  buffer?: string;
  /** Where the field starts in that buffer, counted in numbers. Default: 0. */
  offset?: number;
}

const RESERVED = [ELEMENT_ATTRIBUTES, BOUNDARY_ATTRIBUTES, MESH_NODES];
const count = check.integer({ min: 0 });
const checkName = check.satisfying<string>(
  `a name without '/', and none of ${RESERVED.join(', ')}`,
  (name) => typeof name === 'string' && /^[^/]+$/.test(name) && !RESERVED.includes(name),
);
/** NaN is allowed, since another code's output may not tell the time. */
const moment = check.satisfying<number>('a number', (x) => Number.isFinite(x) || Number.isNaN(x));
const checkState = check.object({
  cycle: check.optional(count, 0),
  time: check.optional(moment, 0),
  timeStep: check.optional(moment, 0),
});
const checkAllocation = check.object({
  shape: check.optional(check.list(check.integer({ min: 1 })), []),
  unit: check.optional(check.string),
  buffer: check.optional(check.string),
  offset: check.optional(count, 0),
});

/**
 * A field's entry in the tree. Bases are named as in MFEM where the nodes are in MFEM's order;
 * other names start with `Grainbook_`.
 */
function fieldToTree({ space, values, components, mesh }: Field): DataGroup {
  const { kind, degree } = space;
  const association =
    kind === 'continuous'
      ? degree === 1 && 'vertex'
      : kind !== 'quadrature' && !degree && 'element';
  const lagrange = `${kind === 'continuous' ? 'H1' : 'L2'}_${mesh.dimension}D_P${degree}`;
  const names = Array.from({ length: components }, (_, index) => `x${index}`);
  return new DataGroup({
    association: association || undefined,
    basis:
      kind === 'quadrature'
        ? `QF_${degree}_${components}`
        : association
          ? lagrange
          : `Grainbook_${lagrange}`,
    topology: 'mesh',
    values: components === 1 ? values : componentViews(values, names),
  });
}

/**
 * A mesh and its fields at one moment, laid out by the Conduit Mesh Blueprint as a tree of groups
 * and views. No array is ever copied: the tree and the fields share their memory.
 * @example new DataCollection(mesh, { cycle: 1, time: 0.5 }).register('temperature', temperature)
 */
export class DataCollection extends Summarized {
  /** The mesh that all the fields lie on. */
  readonly mesh: Mesh;
  /** A view of each buffer that the collection owns, by name. */
  readonly buffers = new DataGroup();
  readonly #state: DataGroup;
  readonly #fields = new Map<string, Field>();
  #blueprint?: DataGroup;

  /** A collection of the mesh alone. Add fields with `register` or `allocate`. */
  constructor(mesh: Mesh, state?: CollectionState) {
    super();
    this.mesh = checkMesh(mesh, 'DataCollection: mesh');
    const { cycle, time, timeStep } = checkState(state, 'DataCollection');
    this.#state = new DataGroup({ cycle, time, domain: 0, time_step: timeStep });
  }

  /** The number of the step. */
  get cycle(): number {
    return this.#state.number('cycle');
  }

  set cycle(cycle: number) {
    this.#state.set('cycle', count(cycle, 'collection.cycle'));
  }

  /** NaN where an imported file does not tell it. */
  get time(): number {
    return this.#state.number('time');
  }

  set time(time: number) {
    this.#state.set('time', moment(time, 'collection.time'));
  }

  /** The length of the step. */
  get timeStep(): number {
    return this.#state.number('time_step');
  }

  set timeStep(timeStep: number) {
    this.#state.set('time_step', moment(timeStep, 'collection.timeStep'));
  }

  /** The tree: `state`, `coordsets`, `topologies` and `fields`. */
  get blueprint(): DataGroup {
    if (!this.#blueprint) {
      const tree = (this.#blueprint = meshToTree(this.mesh).set('state', this.#state));
      for (const [name, field] of this.#fields) tree.set(`fields/${name}`, fieldToTree(field));
    }
    return this.#blueprint;
  }

  /** The Blueprint index, which lists what the tree holds. */
  get index(): DataGroup {
    return blueprintIndex(this.blueprint);
  }

  /** The names of the fields, in the order in which they were added. */
  get fieldNames(): string[] {
    return [...this.#fields.keys()];
  }

  /** Whether there is a field of this name. */
  has(name: string): boolean {
    return this.#fields.has(name);
  }

  /** The very field that was registered under this name. */
  field(name: string): Field {
    const field = this.#fields.get(check.string(name, 'The name of a field'));
    if (field) return field;
    const hint = this.#fields.size > 0 ? suggest(name, this.fieldNames) : 'It has none.';
    throw new InputError(`The collection has no field '${name}'. ${hint}`);
  }

  /** Adds a field whose memory stays its own, in place of any other of that name. */
  register(name: string, field: Field): this {
    checkName(name, 'collection.register: name');
    check.instance(Field, 'a Field')(field, 'collection.register: field');
    if (field.mesh !== this.mesh) {
      throw new InputError(`collection.register: the field '${name}' lies on another mesh.`);
    }
    this.#fields.set(name, field);
    this.#blueprint?.set(`fields/${name}`, fieldToTree(field));
    return this;
  }

  /** Makes a buffer of zeros that the collection owns, for `allocate` to place fields in. */
  createBuffer(name: string, length: number): Float64Array {
    if (this.buffers.has(checkName(name, 'collection.createBuffer: name'))) {
      throw new InputError(`The collection already has a buffer '${name}'.`);
    }
    const buffer = new Float64Array(count(length, 'collection.createBuffer: length'));
    this.buffers.set(name, buffer);
    return buffer;
  }

  /** Adds a field that lies in one of the collection's own buffers. Fill its `values`. */
  allocate(name: string, space: Space, options?: AllocateOptions): Field {
    checkName(name, 'collection.allocate: name');
    check.instance(Space, 'a Space')(space, 'collection.allocate: space');
    const { shape, unit, buffer, offset } = checkAllocation(options, 'collection.allocate');
    const end = offset + space.nodeCount * sizeOf(shape);
    const memory = buffer === undefined ? new Float64Array(end) : this.buffers.view(buffer).buffer;
    if (memory.length < end) {
      throw new InputError(
        `'${name}' needs ${end} numbers, but the buffer '${buffer}' has ${memory.length}.`,
      );
    }
    const field = new Field(space, memory.subarray(offset, end), { name, shape, unit });
    this.register(name, field);
    if (buffer === undefined) this.buffers.set(name, memory);
    return field;
  }

  /** Drops a field, and any buffer of its name. Returns whether there was such a field. */
  remove(name: string): boolean {
    if (!this.#fields.delete(name)) return false;
    this.#blueprint?.remove(`fields/${name}`);
    this.buffers.remove(name);
    return true;
  }

  /** Checks the tree against the Mesh Blueprint. Returns its faults, so none if it is sound. */
  verify(): string[] {
    const nodeCount = (name: string): number | undefined =>
      name === MESH_NODES ? this.mesh.nodeOffsets.at(-1) : this.#fields.get(name)?.space.nodeCount;
    return blueprintFaults(this.blueprint, nodeCount);
  }

  protected summary(): Summary {
    const fields = [...this.#fields].map(([name, { components, space }]): [string, string] => [
      name,
      `${components === 1 ? 'scalar' : `${components} components`}, ${space.description}`,
    ]);
    return {
      title: `Data collection at cycle ${this.cycle}, time ${this.time}`,
      rows: [['Elements', formatCount(this.mesh.elementCount)], ...fields],
    };
  }
}
