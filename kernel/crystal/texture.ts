import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { seededRandom, type Random } from '../base/random.ts';
import { sampleDirection, type SampleDirection } from './direction.ts';
import { LATTICES, type Lattice } from './lattice.ts';
import { crystalDirection, millerIndices, planeNormal, type Miller } from './miller.ts';
import {
  DEGREE,
  canonical,
  conjugate,
  fromAxisAngle,
  fromMatrix,
  multiply,
  type Quaternion,
} from './rotation.ts';
import { cross, dot, normalize, type Vector3 } from '../array/vector3.ts';

/** Options of `Orientations.random`. */
export interface RandomTextureOptions {
  /** The same seed gives the same orientations. Default: 1. */
  seed?: number;
}

/** What the textures about an ideal have in common. */
export interface ScatteredTextureOptions extends RandomTextureOptions {
  /** Root-mean-square angle by which the orientations miss the ideal, in degrees. Default: 0. */
  spread?: number;
  /** The lattice that the indices refer to. Default: cubic. */
  lattice?: Lattice;
  /** The axial ratio, for hcp indices that depend on it. Needed only for those. */
  cOverA?: number;
}

/** Options of `Orientations.fibre`. */
export interface FibreTextureOptions extends ScatteredTextureOptions {
  /** The plane whose normal lies along the fibre, such as `'111'` or `'0001'`. */
  hkl: Miller;
  /** The fibre's axis in the sample. Default: `'z'`. */
  direction?: SampleDirection;
}

/** {hkl}⟨uvw⟩ of the usual components of rolled and annealed cubic metals. */
export const COMPONENTS = {
  cube: ['001', '100'],
  rotatedCube: ['001', '110'],
  goss: ['011', '100'],
  brass: ['011', '2-11'],
  copper: ['112', '11-1'],
  s: ['123', '63-4'],
} as const;
type ComponentName = keyof typeof COMPONENTS;

/** Options of `Orientations.component`. */
export interface ComponentTextureOptions extends ScatteredTextureOptions {
  /** A named component of cubic metals. Give this, or `hkl` and `uvw`. Default: none. */
  name?: ComponentName;
  /** The plane that lies in the sheet, with its normal along z. Default: that of `name`. */
  hkl?: Miller;
  /** The crystal direction along the rolling direction, x. Default: that of `name`. */
  uvw?: Miller;
  /** Whether to share the orientations among a sheet's four symmetric variants. Default: false. */
  orthotropic?: boolean;
}

/** Draws orientation number `index` of a texture. */
export type Sampler = (index: number) => Quaternion;

const seed = check.optional(check.integer(), 1);
const scattered = {
  seed,
  spread: check.optional(check.number({ min: 0, max: 60 }), 0),
  lattice: check.optional(check.oneOf(LATTICES), 'fcc'),
  cOverA: check.optional(check.positive),
};

/** A rotation whose vector is normal about zero, with this standard deviation along each axis. */
function wobble(random: Random, degrees: Vector3): Quaternion {
  const vector = degrees.map((deviation) => deviation * DEGREE * random.normal());
  return fromAxisAngle(vector, Math.hypot(...vector));
}

/**
 * A rotation that takes the unit vectors `toX` and `toZ`, which are at right angles, to x and z.
 */
const aligning = (toX: Vector3, toZ: Vector3): Quaternion =>
  fromMatrix([...toX, ...cross(toZ, toX), ...toZ]);

const across = (v: Vector3): Vector3 =>
  normalize(cross(v, Math.abs(v[0]) < 0.5 ? [1, 0, 0] : [0, 1, 0]));

/** Four normal numbers point uniformly over the sphere of quaternions. */
export function randomTexture(options?: RandomTextureOptions): Sampler {
  const { normal } = seededRandom(check.object({ seed })(options, 'Orientations.random').seed);
  return () => canonical([normal(), normal(), normal(), normal()]);
}

export function fibreTexture(options: FibreTextureOptions): Sampler {
  const { hkl, direction, spread, lattice, cOverA, seed } = check.object({
    hkl: millerIndices,
    direction: check.optional(sampleDirection, [0, 0, 1]),
    ...scattered,
  })(options, 'Orientations.fibre');
  const random = seededRandom(seed);
  const pole = planeNormal(hkl, lattice, cOverA);
  const poleToZ = aligning(across(pole), pole);
  const zToAxis = conjugate(aligning(across(direction), direction));
  const tilt = spread / Math.SQRT2;
  return () => {
    const spin = fromAxisAngle([0, 0, 1], 2 * Math.PI * random.uniform());
    const aboutZ = multiply(wobble(random, [tilt, tilt, 0]), multiply(spin, poleToZ));
    return canonical(multiply(zToAxis, aboutZ));
  };
}

/** The orientation that has the normal of `plane` along z, and the direction `along` along x. */
export function sheetOrientation(
  plane: Miller,
  along: Miller,
  { lattice, cOverA }: { lattice: Lattice; cOverA?: number },
  where: string,
): Quaternion {
  const toZ = planeNormal(plane, lattice, cOverA);
  const toX = crystalDirection(along, lattice, cOverA);
  if (Math.abs(dot(toX, toZ)) > 1e-9) {
    throw new InputError(
      `${where}: the direction [${along}] does not lie in the plane (${plane}).`,
    );
  }
  return aligning(toX, toZ);
}

export function componentTexture(options: ComponentTextureOptions): Sampler {
  const where = 'Orientations.component';
  const { name, hkl, uvw, orthotropic, spread, lattice, cOverA, seed } = check.object({
    name: check.optional(check.oneOf(Object.keys(COMPONENTS) as ComponentName[])),
    hkl: check.optional(millerIndices),
    uvw: check.optional(millerIndices),
    orthotropic: check.optional(check.boolean, false),
    ...scattered,
  })(options, where);
  const [plane, along] = name ? COMPONENTS[name] : [hkl, uvw];
  if (!plane || !along || (name && (hkl || uvw || lattice === 'hcp'))) {
    throw new InputError(`${where} needs either the name of a cubic component, or hkl and uvw.`);
  }
  const random = seededRandom(seed);
  const ideal = sheetOrientation(plane, along, { lattice, cOverA }, where);
  const each = spread / Math.sqrt(3);
  return (index) => {
    // The identity, and half turns about x, y and z.
    const variant = [0, 1, 2, 3].map((k) => Number(k === (orthotropic ? index % 4 : 0)));
    return canonical(multiply(wobble(random, [each, each, each]), multiply(variant, ideal)));
  };
}
