import { InputError } from '../../base/errors.ts';
import {
  isList,
  isRecord,
  list,
  number,
  object,
  optional,
  reject,
  type Check,
} from '../../base/options.ts';
import { Domain } from '../../fem/domain.ts';
import type { Point } from '../../geometry/point.ts';
import type { Mesh } from '../../mesh/mesh.ts';

/** A domain, or exterior faces by attribute or by name, such as `'zmax'` or `[1, 4]`. */
export type Surface = Domain | number | string | readonly (number | string)[];

/**
 * Nodes: those of a surface or any domain, of a named node set, the one at a point or nearest to
 * it, or those for whose undeformed position a predicate holds.
 */
export type Region =
  Surface | { point: readonly number[] } | { nearest: readonly number[] } | ((x: Point) => boolean);

const isTag = (value: unknown): boolean => typeof value === 'number' || typeof value === 'string';
export const isSurface = (value: unknown): value is Surface =>
  value instanceof Domain ||
  isTag(value) ||
  (Array.isArray(value) && value.length > 0 && value.every(isTag));

/** Two or three numbers; a missing z is zero. */
export const checkVector: Check<Point> = (value, name) => {
  const given = isList(value) ? Array.from(value) : [];
  if (given.length < 2 || given.length > 3)
    reject(value, name, 'a vector of 3 numbers (2 in a plane)');
  const [x, y, z = 0] = list(number())(given, name);
  return [x, y, z];
};

export const checkSurface: Check<Surface> = (value, name) =>
  isSurface(value)
    ? value
    : reject(value, name, "a Domain, a face attribute, or a name such as 'zmax'");

const checkNode = object({ point: optional(checkVector), nearest: optional(checkVector) });

export const checkRegion: Check<Region> = (value, name) => {
  if (isSurface(value) || typeof value === 'function') return value as Region;
  if (isRecord(value)) {
    const { point, nearest } = checkNode(value, name);
    if (point && !nearest) return { point };
    if (nearest && !point) return { nearest };
  }
  return reject(
    value,
    name,
    "a Domain, a face attribute, a name such as 'zmax', { point: [x, y, z] } or a predicate",
  );
};

/** `numbered` is what a number stands for. */
export function describeRegion(region: Region, numbered = 'face'): string {
  if (region instanceof Domain)
    return `a domain of ${region.size} ${region.kind === 'elements' ? 'elements' : 'faces'}`;
  if (typeof region === 'function') return 'the nodes of a predicate';
  if (typeof region === 'number') return `${numbered} ${region}`;
  if (typeof region === 'string') return `'${region}'`;
  if ('point' in region) return `the point (${region.point.join(', ')})`;
  if ('nearest' in region) return `the node nearest to (${region.nearest.join(', ')})`;
  return region.map((tag) => describeRegion(tag, numbered)).join(', ');
}

/** `label` names the load in messages. Tags are of exterior faces, or of elements if so asked. */
export function domainOf(mesh: Mesh, surface: Surface, label: string, ofElements = false): Domain {
  if (surface instanceof Domain) {
    if (surface.mesh !== mesh)
      throw new InputError(`${label}: the domain is of another mesh than the one being solved.`);
    if (surface.size === 0) throw new InputError(`${label}: the domain is empty.`);
    return surface;
  }
  try {
    return ofElements ? Domain.ofElements(mesh, surface) : Domain.ofBoundary(mesh, surface);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.message.replace(/^Domain\.\w+/, () => label));
  }
}

/** The nodes on one side of the mesh's bounding box. */
export function boundingPlane(
  mesh: Mesh,
  axis: number,
  side: 'min' | 'max',
): (x: Point) => boolean {
  const { bounds } = mesh;
  const isOnIt = (x: Point): boolean =>
    Math.abs(x[axis] - bounds[side][axis]) <= 1e-6 * bounds.size[axis];
  // With this it can be sent to other processes.
  return Object.assign(isOnIt, { recipe: ['boundingPlane', mesh, axis, side] });
}
