// The [BCs] table of either layout, as a list of stages.
import {
  boolean,
  integer,
  list,
  number,
  optional,
  reject,
  type Check,
} from '../../base/options.ts';
import type { Section } from '../section.ts';
import type { Dialect } from './version.ts';

/** Some components of one boundary attribute, held at a velocity or to a velocity gradient. */
export interface FaceCondition {
  face: number;
  /** 0 for x, 1 for y, 2 for z. */
  axes: number[];
  /** Absent where the stage's gradient gives the velocity. */
  velocity?: number[];
}

/** The conditions from one step on. */
export interface ConditionSet {
  firstStep: number;
  conditions: FaceCondition[];
  gradient?: number[][];
  origin?: number[];
}

const AXES_OF_CODE = [[], [0], [1], [2], [0, 1], [1, 2], [0, 2], [0, 1, 2]];
const CODES = '0 none, 1 x, 2 y, 3 z, 4 xy, 5 yz, 6 xz or 7 xyz';

const code: Check<number> = (value, name) =>
  Number.isInteger(value) && Math.abs(value as number) < AXES_OF_CODE.length
    ? (value as number)
    : reject(value, name, `a component code: ${CODES}`);

const vector = list(number(), 3);
const matrix = list(vector, 3);
const stepNumbers = list(integer({ min: 1 }));

/** Reads a key that holds one value, or a list with one for each stage. */
type Reader = <T>(key: string, check: Check<T>) => T;

interface Context {
  table: Section;
  read: Reader;
  faces: readonly number[];
}

function readFaces({ table, read, faces }: Context): { ids: number[]; codes: number[] } {
  const ids = read('essential_ids', list(integer()));
  const codes = read('essential_comps', list(code));
  if (codes.length !== ids.length) {
    const counts = `has ${codes.length} codes for the ${ids.length} faces of essential_ids.`;
    table.fail('essential_comps', counts);
  }
  const lacking = ids.find((id, index) => codes[index] !== 0 && !faces.includes(id));
  if (lacking !== undefined) {
    const known = faces.toSorted((a, b) => a - b).join(', ');
    table.fail(
      'essential_ids',
      `names face ${lacking}, which the mesh lacks. Its boundary attributes are ${known}.`,
    );
  }
  return { ids, codes };
}

function readVelocities({ table, read }: Context, ids: number[], codes: number[]): number[][] {
  const lastNeeded = Math.max(-1, ...codes.map((code, index) => (code > 0 ? index : -1)));
  table.skip('essential_vals');
  if (lastNeeded < 0) return [];
  const values = read('essential_vals', list(number()));
  const count = `has ${values.length} numbers, where its ${ids.length} faces take ${3 * ids.length}`;
  if (values.length < 3 * (lastNeeded + 1)) {
    table.fail('essential_vals', `${count}: vx, vy and vz for each.`);
  }
  if (values.length > 3 * ids.length) table.note('essential_vals', `${count}. The rest is unused.`);
  return ids.map((id, index) => {
    const velocity = values.slice(3 * index, 3 * index + 3);
    const held = AXES_OF_CODE[codes[index]];
    const loose = velocity.findIndex((value, axis) => value !== 0 && held && !held.includes(axis));
    if (codes[index] > 0 && loose >= 0) {
      table.note(
        'essential_vals',
        `gives face ${id} a velocity along ${'xyz'[loose]}, which its code ${codes[index]} ` +
          `leaves free (${CODES}). It is unused.`,
      );
    }
    return velocity;
  });
}

/** The conditions of one list, in which a negative code takes the gradient. */
function conditionsOf(context: Context, ids: number[], codes: number[]): FaceCondition[] {
  const velocities = readVelocities(context, ids, codes);
  const byFace = new Map<number, FaceCondition>();
  ids.forEach((face, index) => {
    if (codes[index] === 0) return;
    if (byFace.has(face)) {
      context.table.note(
        'essential_ids',
        `names face ${face} twice. As in ExaConstit, only its last entry holds; ` +
          `one code can hold several components (${CODES}).`,
      );
    }
    const velocity = codes[index] > 0 ? velocities[index] : undefined;
    byFace.set(face, { face, axes: AXES_OF_CODE[Math.abs(codes[index])], velocity });
  });
  return [...byFace.values()];
}

function readFirstSteps(table: Section, key: string): number[] {
  const steps = table.get(key, stepNumbers);
  if (!steps.includes(1)) table.fail(key, 'must include step 1, where the loading begins.');
  const repeated = steps.find((step, index) => steps.indexOf(step) !== index);
  if (repeated !== undefined) table.fail(key, `names step ${repeated} twice.`);
  return steps;
}

const isNested = (value: unknown): boolean => Array.isArray(value) && Array.isArray(value[0]);

function modernCodes(table: Section, codes: number[], dialect: Dialect): number[] {
  if (table.has('essential_vel_grad') || codes.every((code) => code >= 0)) return codes;
  const lowest = Math.min(...codes);
  if (lowest < -1 || !dialect.mayBeOld) {
    const old = lowest === -1 ? ' Before version 0.6, -1 meant xyz: that is now 7.' : '';
    table.fail(
      'essential_comps',
      `has the code ${lowest}, which needs a velocity gradient, but essential_vel_grad is missing.${old}`,
    );
  }
  table.note('essential_comps', 'has the code -1, which is read as xyz, as before version 0.6.');
  return codes.map((code) => (code === -1 ? 7 : code));
}

/** The layout of 0.7: parallel lists, each nested once more if the conditions change. */
function readListedStages(
  table: Section,
  faces: readonly number[],
  dialect: Dialect,
): ConditionSet[] {
  const isChanging = table.or('changing_ess_bcs', boolean, false);
  table.skip('update_steps', 'essential_vel_grad');
  if (!isChanging && table.get('essential_ids', isNested)) {
    table.fail('essential_ids', 'is a list of lists, which needs changing_ess_bcs = true.');
  }
  const firstSteps = isChanging ? readFirstSteps(table, 'update_steps') : [1];
  const origin = table.get('vgrad_origin', optional(vector));

  return firstSteps.map((firstStep, stage) => {
    const ofStage =
      <T>(check: Check<T>): Check<T> =>
      (value, name) => {
        if (!isNested(value) || (value as unknown[]).length !== firstSteps.length) {
          reject(value, name, `${firstSteps.length} lists, one for each of update_steps`);
        }
        return check((value as unknown[])[stage], `${name}[${stage}]`);
      };
    const read: Reader = (key, check) => table.get(key, isChanging ? ofStage(check) : check);
    const context = { table, read, faces };
    const { ids, codes: written } = readFaces(context);
    const codes = modernCodes(table, written, dialect);
    const conditions = conditionsOf(context, ids, codes);
    if (codes.every((code) => code >= 0)) return { firstStep, conditions };
    if (!dialect.isNewer && ids.some((id, at) => codes[at] < 0 && codes[id - 1] !== codes[at])) {
      table.note(
        'essential_ids',
        'is not in the order 1, 2, 3, …, so ExaConstit 0.7 would apply the velocity gradient to ' +
          'other components than the codes say. Here the codes hold.',
      );
    }
    return { firstStep, conditions, gradient: read('essential_vel_grad', matrix), origin };
  });
}

function readCycles(info: Section): number[] {
  info.skip('cycle_dependent', 'times');
  if (info.or('time_dependent', boolean, false)) {
    info.note('time_dependent', 'is ignored, as in ExaConstit: conditions change by cycles.');
  }
  return info.has('cycles') ? readFirstSteps(info, 'cycles') : [1];
}

/** The newer layout: the n-th entry of each kind holds from the n-th of the cycles. */
function readTabledStages(table: Section, faces: readonly number[]): ConditionSet[] {
  const stages = readCycles(table.section('time_info')).map((firstStep): ConditionSet => ({
    firstStep,
    conditions: [],
  }));
  for (const key of ['velocity_bcs', 'velocity_gradient_bcs']) {
    const entries = table.sections(key);
    if (entries.length > stages.length) {
      table.fail(
        key,
        `has ${entries.length} entries, but time_info.cycles starts only ${stages.length}. ` +
          'Each entry is one stage of the loading, and lists all the faces of that stage.',
      );
    }
    entries.forEach((entry, index) => {
      const stage = stages[index];
      const context: Context = { table: entry, read: (key, check) => entry.get(key, check), faces };
      const { ids, codes } = readFaces(context);
      const sign = key === 'velocity_bcs' ? 1 : -1;
      const signed = codes.map((code) => sign * Math.abs(code));
      for (const condition of conditionsOf(context, ids, signed)) {
        const { face, axes } = condition;
        const earlier = stage.conditions.find((other) => other.face === face);
        const shared = axes.find((axis) => earlier?.axes.includes(axis));
        if (shared !== undefined) {
          const text = `holds ${'xyz'[shared]} on face ${face}, which velocity_bcs holds too.`;
          entry.fail('essential_comps', text);
        }
        stage.conditions.push(condition);
      }
      if (sign > 0) return;
      stage.gradient = entry.get('velocity_gradient', matrix);
      stage.origin = entry.or('origin', vector, stages[index - 1]?.origin);
    });
  }
  return stages;
}

/** The stages in the order of their steps. `faces` are the mesh's boundary attributes. */
export function readStages(
  table: Section,
  faces: readonly number[],
  dialect: Dialect,
): ConditionSet[] {
  const isTabled = table.has(['velocity_bcs', 'velocity_gradient_bcs']);
  const stages = isTabled
    ? readTabledStages(table, faces)
    : readListedStages(table, faces, dialect);
  const idle = stages.find(({ conditions }) => conditions.length === 0);
  if (idle) {
    table.fail(
      ['time_info', 'essential_comps', 'velocity_bcs', 'velocity_gradient_bcs'],
      `leaves every face free from step ${idle.firstStep}, so the body could drift.`,
    );
  }
  return stages.sort((a, b) => a.firstStep - b.firstStep);
}
