import { vectorAt } from '../array/vector3.ts';
import type { Point } from '../geometry/point.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { straightArea, straightVolume } from '../mesh/straight-measures.ts';
import { IntegrationPoint } from './integration-point.ts';
import type { Interpolant } from './interpolant.ts';
import type { Space } from './space.ts';
import { QuadratureWalk, type DomainKind } from './quadrature-walk.ts';
import { nest, ValueReader, type FieldValue } from './value.ts';

/** What this file sees of a `Domain`, so that it need not import it. */
interface DomainCore {
  readonly mesh: Mesh;
  readonly kind: DomainKind;
  readonly members: Int32Array;
}

export const MAX_EXACTNESS = 64;

/**
 * Enough for the square of the highest-order field, or else of position, times the Jacobian. A
 * quadrature-point field is integrated by its own rule.
 */
export function defaultExactness({ mesh, kind }: DomainCore, spaces: Iterable<Space>): number {
  let order = mesh.order;
  for (const space of spaces) {
    if (space.kind === 'quadrature' && kind === 'elements') return space.degree;
    order = Math.max(order, space.order);
  }
  return Math.min(MAX_EXACTNESS, 2 * order + mesh.dimension * (mesh.order - 1) + 3);
}

export function integrate(
  domain: DomainCore,
  integrand: (x: Point, at: IntegrationPoint) => unknown,
  givenExactness?: number,
): FieldValue {
  const { members } = domain;
  const walk = new QuadratureWalk(domain.mesh, domain.kind);
  const at = new IntegrationPoint(walk);
  const reader = new ValueReader('integrate: the integrand');
  let exactness = givenExactness ?? defaultExactness(domain, []);
  let total: Float64Array | undefined;
  let part: Float64Array | undefined;
  for (let index = 0, spacesSeen = 0; index < members.length; index++) {
    walk.enter(members[index], exactness);
    for (let q = 0; q < walk.size; q++) {
      const x = vectorAt(walk.goTo(q).sites[0].map.position, 0);
      const numbers = reader.read(integrand(x, at), x);
      part ??= new Float64Array(numbers.length);
      for (let c = 0; c < numbers.length; c++) part[c] += walk.weight * numbers[c];
    }
    total ??= new Float64Array(part!.length);
    for (let c = 0; c < total.length; c++) {
      total[c] += part![c];
      part![c] = 0;
    }
    // Which fields an integrand reads shows only when it runs. If they need another rule, start
    // over.
    if (givenExactness !== undefined || at.spaces.size === spacesSeen) continue;
    spacesSeen = at.spaces.size;
    const needed = defaultExactness(domain, at.spaces);
    if (needed !== exactness) [exactness, total, index] = [needed, undefined, -1];
  }
  return total ? nest(total, reader.shape!) : 0;
}

/**
 * The integral of each component of a field, and the measure by the same rule. Since the integrand
 * is known, the rule on solid elements is just exact.
 */
export function integrateField(
  domain: DomainCore,
  field: Interpolant,
  givenExactness?: number,
): { sums: Float64Array; measure: number } {
  const { mesh, kind, members } = domain;
  const { space, components } = field;
  const exactness =
    givenExactness ??
    (hasPolynomialMeasure(domain) && space.kind !== 'quadrature'
      ? space.order + mesh.dimension * mesh.order - 1
      : defaultExactness(domain, [space]));
  const walk = new QuadratureWalk(mesh, kind);
  const sums = new Float64Array(components);
  let measure = 0;
  for (const member of members) {
    walk.enter(member, exactness);
    for (let q = 0; q < walk.size; q++) {
      const { weight, sites } = walk.goTo(q);
      measure += weight;
      for (const site of sites) {
        const numbers = field.numbersAt(site);
        for (let c = 0; c < components; c++) sums[c] += (weight / sites.length) * numbers[c];
      }
    }
  }
  return { sums, measure };
}

const hasPolynomialMeasure = ({ mesh, kind }: DomainCore): boolean =>
  kind === 'elements' && mesh.dimension === mesh.spaceDimension;

/**
 * The volume, area or length. That of a curved or warped face is no polynomial, so its rule is
 * raised until the result stands still.
 */
export function measure(domain: DomainCore): number {
  const { mesh, kind, members } = domain;
  if (mesh.dimension === 3 && !mesh.nodes) {
    const measureOf = kind === 'elements' ? straightVolume : straightArea;
    return members.reduce((sum, member) => sum + measureOf(mesh, member), 0);
  }
  // One side of a face is enough.
  const walk = new QuadratureWalk(mesh, kind === 'elements' ? kind : 'boundary');
  function withRule(member: number, exactness: number): number {
    let sum = 0;
    walk.enter(member, exactness);
    for (let q = 0; q < walk.size; q++) sum += walk.goTo(q).weight;
    return sum;
  }
  const isPolynomial = hasPolynomialMeasure(domain);
  const first = isPolynomial ? mesh.dimension * mesh.order - 1 : 2 * mesh.order - 1;
  let total = 0;
  for (const member of members) {
    let value = withRule(member, first);
    for (let rule = 2 * first + 1; !isPolynomial && rule <= MAX_EXACTNESS; rule = 2 * rule + 1) {
      const previous = value;
      value = withRule(member, rule);
      if (Math.abs(value - previous) <= 1e-12 * value) break;
    }
    total += value;
  }
  return total;
}
