// The conditions and time steps of an options file, as the solver's stages.
import { Domain } from '../../fem/domain.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import { Load, type LoadComponents } from '../../solver/loads/load.ts';
import { boundingPlane } from '../../solver/loads/region.ts';
import type { Stage } from '../../solver/loads/stage.ts';
import type { FaceCondition, ConditionSet } from './conditions.ts';
import type { DeckMesh } from './mesh.ts';
import type { AutomaticTime } from './time.ts';

const OVERRIDES = { overrides: true };

/** The faces of an attribute. In a mesh file it may mark faces inside the body too. */
function surfacesOf(mesh: Mesh, attribute: number): (number | Domain)[] {
  if (mesh.recipe) return [attribute];
  const { faces } = mesh;
  const marks = (isExterior: boolean): boolean =>
    faces.attributes.some(
      (each, face) => each === attribute && faces.isExterior(face) === isExterior,
    );
  return [
    ...(marks(true) ? [attribute] : []),
    ...(marks(false) ? [Domain.ofInteriorFaces(mesh, attribute)] : []),
  ];
}

/** Where faces meet, a gradient wins over a velocity, and a later face over an earlier one. */
function loadsOf(
  { conditions, gradient, origin }: ConditionSet,
  { mesh, faces }: DeckMesh,
): Load[] {
  const rank = ({ face, velocity }: FaceCondition): number =>
    velocity ? faces.indexOf(face) : faces.length;
  return conditions
    .toSorted((a, b) => rank(a) - rank(b))
    .flatMap(({ face, axes, velocity }) =>
      surfacesOf(mesh, face).map((surface) => {
        if (velocity) {
          const values = Object.fromEntries(axes.map((axis) => ['xyz'[axis], velocity[axis]]));
          return Load.velocity(surface, values, OVERRIDES);
        }
        const components = axes.map((axis) => 'xyz'[axis]).join('') as LoadComponents;
        return Load.velocityGradient(surface, gradient!, { components, origin, ...OVERRIDES });
      }),
    );
}

/**
 * ExaConstit's expt_mono_def_flag: z is held on the two ends, x on one edge and y at one corner.
 */
function monotonicLoadsOf(set: ConditionSet, source: DeckMesh): Load[] {
  const [xMin, yMin, zMin] = [0, 1, 2].map((axis) => boundingPlane(source.mesh, axis, 'min'));
  const zMax = boundingPlane(source.mesh, 2, 'max');
  const conditions = set.conditions
    .filter(({ axes }) => axes.includes(2))
    .map((condition) => ({ ...condition, axes: [2] }));
  return [
    Load.fixed((x) => zMin(x) && xMin(x), 'x'),
    Load.fixed((x) => zMin(x) && xMin(x) && yMin(x), 'y'),
    Load.fixed((x) => zMin(x) || zMax(x), 'z'),
    ...loadsOf({ ...set, conditions }, source),
  ];
}

export function loadingOf(
  sets: ConditionSet[],
  time: number[] | AutomaticTime,
  source: DeckMesh,
  isMonotonic: boolean,
): Stage[] {
  const reached = sets.filter(({ firstStep }) => !Array.isArray(time) || firstStep <= time.length);
  const made = new Map<string, Load[]>();
  return reached.map((set, index): Stage => {
    // The solver sets up a list of loads once, however often a cycle returns to it.
    const key = JSON.stringify({ ...set, firstStep: 0 });
    if (!made.has(key)) made.set(key, (isMonotonic ? monotonicLoadsOf : loadsOf)(set, source));
    const loads = made.get(key)!;
    const next: number | undefined = reached[index + 1]?.firstStep;
    if (Array.isArray(time))
      return { loads, steps: time.slice(set.firstStep - 1, next && next - 1) };
    const { first, min, max, endTime } = time;
    const count = next && next - set.firstStep;
    return { loads, endTime, steps: { first: index === 0 ? first : undefined, min, max, count } };
  });
}
