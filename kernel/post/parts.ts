// A part of a run's body: a phase, some grains or a domain, and volume means over it.
import { IDENTITY } from '../array/matrix3.ts';
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { checkDomain, type Domain } from '../fem/domain.ts';
import type { Field } from '../fem/field.ts';
import type { Space } from '../fem/space.ts';
import { QuadratureWalk } from '../fem/quadrature-walk.ts';
import { choosePhase } from '../results/fibre.ts';
import { Run } from '../results/run.ts';

/** Which part of the body to take. Several together take what they share. Default: all of it. */
export interface PartOptions {
  /** A phase, by its name or its number from 1. */
  phase?: string | number;
  /** A grain, or several. */
  grain?: number | readonly number[];
  /** A domain of elements of the run's mesh. */
  domain?: Domain<'elements'>;
}

export const checkRun = check.instance(Run, 'a Run, from simulate or openRun');

export const phaseOption = check.optional(
  check.satisfying<string | number>("a phase's name or number", (value) =>
    ['string', 'number'].includes(typeof value),
  ),
);

export const partFields = {
  phase: phaseOption,
  grain: check.optional((value, name) =>
    check.list(check.integer({ min: 1 }))(typeof value === 'number' ? [value] : value, name),
  ),
  domain: check.optional(checkDomain),
};

/** The checked `PartOptions`. */
export interface Part {
  phase?: string | number;
  grain?: number[];
  domain?: Domain;
}

export const isWholeBody = ({ phase, grain, domain }: Part): boolean =>
  phase === undefined && !grain && !domain;

/** The elements of a part, for the function `name`. There is at least one. */
export function elementsOf(run: Run, { phase, grain, domain }: Part, name: string): Int32Array {
  const { mesh, elementPhases } = run;
  if (domain && (domain.kind !== 'elements' || domain.mesh !== mesh)) {
    throw new InputError(`${name}: domain must be made with Domain.ofElements(run.mesh, …).`);
  }
  const absent = grain?.find((each) => !mesh.grains.includes(each));
  if (absent !== undefined) throw new InputError(`${name}: the mesh has no grain ${absent}.`);
  const grains = grain && new Set(grain);
  const wanted = phase === undefined ? undefined : choosePhase(run.phases, phase, `${name}: phase`);
  const elements = (domain?.members ?? Int32Array.from(mesh.attributes.keys())).filter(
    (element) =>
      (!wanted || elementPhases[element] === wanted) &&
      (grains?.has(mesh.attributes[element]) ?? true),
  );
  if (elements.length > 0) return elements;
  throw new InputError(`${name}: no element lies in the chosen phase, grains and domain.`);
}

/** The mean over `elements` of values given for every element, weighted by `volumes`. */
export function meanOver(
  elements: Int32Array,
  values: Float64Array,
  volumes: Float64Array,
): number[] {
  const size = values.length / volumes.length;
  const sum = new Array<number>(size).fill(0);
  let total = 0;
  for (const element of elements) {
    total += volumes[element];
    for (let k = 0; k < size; k++) sum[k] += volumes[element] * values[size * element + k];
  }
  return sum.map((value) => value / total);
}

/** The mean over `elements` of the gradient of each shape function of a space: three a node. */
function meanShapeGradients(space: Space, elements: Int32Array): Float64Array {
  const { mesh, elementOffsets, elementNodes } = space;
  const means = new Float64Array(3 * space.nodeCount);
  const walk = new QuadratureWalk(mesh, 'elements');
  let volume = 0;
  for (const element of elements) {
    walk.enter(element, space.order + 2 * mesh.order - 1);
    const [{ map, points }] = walk.sites;
    const { gradients } = space.basis(mesh.shape(element)).tabulate(points);
    const nodes = elementNodes.subarray(elementOffsets[element], elementOffsets[element + 1]);
    for (let q = 0, at = 0; q < walk.size; q++) {
      const { weight } = walk.goTo(q);
      const inverse = map.inverse();
      volume += weight;
      for (let k = 0; k < nodes.length; k++, at += 3) {
        for (let j = 0; j < mesh.spaceDimension; j++) {
          const slope =
            gradients[at] * inverse[j] +
            gradients[at + 1] * inverse[3 + j] +
            gradients[at + 2] * inverse[6 + j];
          means[3 * nodes[k] + j] += weight * slope;
        }
      }
    }
  }
  return means.map((value) => value / volume);
}

/**
 * Gives F = I + ⟨∇u⟩ over the undeformed `elements`, row by row, for a displacement. The mean is
 * linear in u, so the integration is done once for all steps.
 */
export function meanDeformation(elements: Int32Array): (displacement: Field) => number[] {
  const weights = new Map<Space, Float64Array>();
  return ({ space, values, components }) => {
    if (!weights.has(space)) weights.set(space, meanShapeGradients(space, elements));
    const F = [...IDENTITY];
    weights.get(space)!.forEach((weight, at) => {
      const node = Math.floor(at / 3);
      for (let i = 0; i < components; i++)
        F[3 * i + (at % 3)] += values[components * node + i] * weight;
    });
    return F;
  };
}
