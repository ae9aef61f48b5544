// The loads of `relaxation` and `creep`, which continue the loading before them.
import { COMPONENT_INDICES, FULL, TENSOR_COMPONENTS } from '../../array/symmetric.ts';
import { AXES } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import { Load } from './load.ts';
import { meanControl, type Hold, type MeanControl, type StressTarget } from './mean-control.ts';

/** A hold along its own axis, as it is where nothing comes before it. */
function alongAxis(
  { axis = 'z', stress, force, boundary, period, startsFree }: Hold,
  name: string,
): MeanControl {
  if (startsFree)
    return meanControl(
      { boundary: !boundary || boundary === 'gripped' ? 'minimal' : boundary, period },
      name,
    );
  const control =
    stress === undefined ? { rate: { [axis + axis]: 0 } } : { stress: { [axis + axis]: stress } };
  const mean = meanControl({ ...control, boundary, period }, name);
  return { ...mean, force: force && { ...force, axis: AXES.indexOf(axis) } };
}

/** A hold has chosen only the boundary that it names itself. */
const asChosenBy = (hold: Hold, { isBoundaryChosen, ...control }: MeanControl): MeanControl =>
  hold.boundary && isBoundaryChosen ? { ...control, isBoundaryChosen } : control;

export function holdLoads(hold: Hold, name: string): Load[] {
  const isComplete = hold.axis !== undefined && hold.boundary !== undefined;
  // A period alone is that of a periodic boundary before it.
  const alone = alongAxis(
    { ...hold, boundary: hold.boundary ?? (hold.period && 'periodic') },
    name,
  );
  return [new Load('Load.mean', isComplete ? alone : { ...asChosenBy(hold, alone), hold })];
}

/** The components that a stage loads: those that it strains, or else stresses, or else holds. */
function loadedBy({ rate, strains, controls }: MeanControl): number[] {
  const where = (holds: (component: number) => unknown): number[] =>
    [0, 1, 2, 3, 4, 5].filter(holds);
  const strained = where((component) => {
    const [i, j] = COMPONENT_INDICES[component];
    return (
      rate[3 * i + j] + rate[3 * j + i] !== 0 ||
      strains?.some(({ entry }) => FULL[entry] === component)
    );
  });
  const stressed = where((component) => controls[component] && controls[component] !== 'rate');
  const held = where((component) => controls[component] === 'rate');
  return [strained, stressed, held].find(({ length }) => length > 0) ?? [2];
}

function afterMean(hold: Hold, before: MeanControl, name: string): MeanControl {
  const { boundary = before.boundary } = hold;
  const period = hold.period ?? (boundary === 'periodic' ? before.period : undefined);
  if (hold.startsFree && before.controls.every((control) => control === undefined))
    return alongAxis({ ...hold, boundary, period }, name);
  const loaded = loadedBy(before);
  const isAlongAxis =
    hold.axis && TENSOR_COMPONENTS[loaded[0]] === hold.axis + hold.axis && loaded.length === 1;
  if (hold.axis && !isAlongAxis) return alongAxis({ ...hold, boundary, period }, name);
  if (loaded.length > 1 && hold.stress !== undefined && hold.stress !== 'hold') {
    const names = loaded.map((component) => TENSOR_COMPONENTS[component]).join(' and ');
    throw new InputError(
      `${name}: the stage before this creep loads ${names}, but it has one stress. Give its axis, or leave out the stress to hold them all.`,
    );
  }
  if (hold.force && loaded[0] > 2)
    throw new InputError(
      `${name}: the stage before this creep shears, so its force needs an axis.`,
    );
  const rate: Record<string, number> = {};
  const stress: Record<string, StressTarget> = {};
  TENSOR_COMPONENTS.forEach((key, component) => {
    const control = loaded.includes(component)
      ? (hold.stress ?? 'rate')
      : before.controls[component];
    if (control === 'rate') rate[key] = 0;
    else if (control !== undefined)
      stress[key] =
        loaded.includes(component) ||
        (typeof control === 'number' && component !== before.force?.axis)
          ? control
          : 'hold';
  });
  const mean = meanControl({ rate, stress, boundary, period }, name);
  return { ...mean, force: hold.force && { ...hold.force, axis: loaded[0] } };
}

/** A motion that has stopped, or a force that stays as it was. */
function stilled(load: Load): Load {
  const { label, action } = load;
  if (action.kind === 'force') return new Load(label, { ...action, isHeld: true });
  if (action.kind !== 'motion') return load;
  return new Load(label, {
    ...action,
    callsUser: false,
    isDisplacement: false,
    increment: () => [0, 0, 0],
  });
}

/** What a stage's `loads` mean after the loads `before`: themselves, unless they are a hold's. */
export function continuing(
  loads: readonly Load[],
  before: readonly Load[],
  name: string,
): readonly Load[] {
  const hold = holdOf(loads);
  if (!hold) return loads;
  const added = loads.filter(({ action }) => action.kind !== 'mean');
  const kept =
    added.length > 0 ? added : before.filter(({ action }) => action.kind !== 'mean').map(stilled);
  const mean = before.find(({ action }) => action.kind === 'mean')?.action as
    MeanControl | undefined;
  if (mean) return [new Load('Load.mean', asChosenBy(hold, afterMean(hold, mean, name))), ...kept];
  if (hold.axis || hold.boundary) return loads;
  const isRelaxation = hold.stress === undefined;
  const canGoOn = isRelaxation
    ? before.some(
        ({ action, label }) => action.kind === 'motion' && !label.startsWith('Load.fixed'),
      )
    : hold.stress === 'hold' && before.some(({ action }) => action.kind === 'force');
  if (canGoOn) return [...before.map(stilled), ...added];
  if (hold.startsFree) {
    notice(
      `${name} lets go of the supports of the stage before it. Give it hold: 'strain' to keep them.`,
    );
    return loads;
  }
  notice(
    `${name} holds the ${isRelaxation ? 'strain' : 'mean stress'} along z, with the boundary 'symmetry', since the stage before it has no ${isRelaxation ? 'motion' : 'force'} that it could hold. ` +
      'Give it an axis and a boundary, or write the hold as a stage of your own.',
  );
  return loads;
}

/** The loads of a first stage. If it starts free, its boundary is that of the loads `after` it. */
export function leadingTo(loads: readonly Load[], after: readonly Load[]): readonly Load[] {
  const hold = holdOf(loads);
  const next = after.find(({ action }) => action.kind === 'mean')?.action as
    MeanControl | undefined;
  if (!hold?.startsFree || hold.boundary || !next) return loads;
  const { boundary, period = hold.period } = next;
  const control = alongAxis({ ...hold, boundary, period }, 'temperatureRamp');
  return [new Load('Load.mean', asChosenBy(hold, control))];
}

export const holdOf = (loads: readonly Load[]): Hold | undefined =>
  loads.map(({ action }) => (action.kind === 'mean' ? action.hold : undefined)).find(Boolean);
