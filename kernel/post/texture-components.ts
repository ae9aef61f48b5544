import type { Table } from 'apache-arrow';
import { dot } from '../array/vector3.ts';
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { sampleDirection, type SampleDirection } from '../crystal/direction.ts';
import { millerIndices, millerLabel, planeFamily, type Miller } from '../crystal/miller.ts';
import { DEGREE, fromBunge, multiply, rotateBack, type Quaternion } from '../crystal/rotation.ts';
import { sampleSymmetries, symmetries } from '../crystal/symmetry.ts';
import { COMPONENTS, sheetOrientation } from '../crystal/texture.ts';
import { crystalPhase, crystalsOf, textureFields } from './crystals.ts';
import type { CrystalPhase, TextureOptions, TextureSource } from './crystals.ts';
import { tableOfRows } from './tables.ts';

/**
 * A named component of cubic metals; the plane in the sheet (z) with the rolling direction (x);
 * Bunge angles in degrees; or a fibre, with the normal of a plane along a sample direction.
 */
export type TextureComponent =
  | keyof typeof COMPONENTS
  | { name?: string; hkl: Miller; uvw: Miller }
  | { name?: string; bunge: readonly number[] }
  | { name?: string; hkl: Miller; direction: SampleDirection };

/** Options of `textureComponents`. */
export interface TextureComponentOptions extends TextureOptions {
  /** Default, for a cubic lattice: cube, rotatedCube, goss, brass, copper and s. */
  components?: readonly TextureComponent[];
  /** The largest angle from the ideal, in degrees. Default: 15. */
  tolerance?: number;
  /** Counts the four variants that a rolled sheet's symmetry makes of each. Default: true. */
  orthotropic?: boolean;
}

const NAME = 'textureComponents';
const KNOWN = Object.keys(COMPONENTS) as (keyof typeof COMPONENTS)[];

const checkOptions = check.object({
  components: check.optional(check.list(check.unchecked)),
  tolerance: check.optional(check.number({ min: 0.1, max: 90 }), 15),
  orthotropic: check.optional(check.boolean, true),
  ...textureFields,
});

const checkComponent = check.object({
  name: check.optional(check.string),
  hkl: check.optional(millerIndices),
  uvw: check.optional(millerIndices),
  bunge: check.optional(check.list(check.number(), 3)),
  direction: check.optional(sampleDirection),
});

interface Ideal {
  name: string;
  isFibre: boolean;
  /** In radians. */
  distance(orientation: Quaternion): number;
}

function idealOf(given: unknown, { lattice, cOverA }: CrystalPhase, orthotropic: boolean): Ideal {
  const where = `${NAME}: components`;
  const variants = sampleSymmetries(orthotropic);
  const about = (name: string, ideal: Quaternion): Ideal => {
    const images = variants.flatMap((turn) =>
      symmetries(lattice).flatMap((s) => multiply(turn, multiply(ideal, s))),
    );
    const distance = ([w, x, y, z]: Quaternion): number => {
      let most = 0;
      for (let at = 0; at < images.length; at += 4) {
        const cosine =
          w * images[at] + x * images[at + 1] + y * images[at + 2] + z * images[at + 3];
        most = Math.max(most, Math.abs(cosine));
      }
      return 2 * Math.acos(Math.min(most, 1));
    };
    return { name, isFibre: false, distance };
  };
  if (typeof given === 'string') {
    const [hkl, uvw] = COMPONENTS[check.oneOf(KNOWN)(given, where)];
    if (lattice !== 'hcp') return about(given, sheetOrientation(hkl, uvw, { lattice }, where));
    throw new InputError(
      `${NAME}: the named components are cubic. For hcp, give components such as [{ hkl: '0001', direction: 'z' }].`,
    );
  }
  const { name, hkl, uvw, bunge, direction } = checkComponent(given, where);
  const count = [hkl, uvw, bunge, direction].filter(Boolean).length;
  if (bunge && count === 1) {
    const [phi1, Phi, phi2] = bunge.map((angle) => angle * DEGREE);
    return about(name ?? `(${bunge.join(', ')})`, fromBunge(phi1, Phi, phi2));
  }
  if (hkl && uvw && count === 2) {
    const ideal = sheetOrientation(hkl, uvw, { lattice, cOverA }, where);
    return about(name ?? `{${millerLabel(hkl)}}<${millerLabel(uvw)}>`, ideal);
  }
  if (!hkl || !direction || count !== 2)
    throw new InputError(`${where}: each needs hkl and uvw, hkl and direction, or bunge.`);
  const normals = planeFamily(hkl, lattice, cOverA);
  const axes = variants.map((turn) => rotateBack(turn, direction));
  const along = 'xyz'[direction.indexOf(1)] ?? `[${direction.map((x) => Number(x.toFixed(2)))}]`;
  const distance = (orientation: Quaternion): number => {
    let most = 0;
    for (const axis of axes) {
      const inCrystal = rotateBack(orientation, axis);
      for (const normal of normals) most = Math.max(most, Math.abs(dot(normal, inCrystal)));
    }
    return Math.acos(Math.min(most, 1));
  };
  return { name: name ?? `{${millerLabel(hkl)}} along ${along}`, isFibre: true, distance };
}

/**
 * The share of a phase's volume that lies near each ideal orientation or fibre, and in a last row
 * `other` the share near none. A crystal counts for its nearest orientation and its nearest fibre.
 * @example textureComponents(run, { components: ['cube', 'brass', { hkl: '111', direction: 'z' }] })
 */
export function textureComponents(source: TextureSource, options?: TextureComponentOptions): Table {
  const {
    components = KNOWN,
    tolerance,
    orthotropic,
    step,
    ...settings
  } = checkOptions(options, NAME);
  const phase = crystalPhase(source, settings, NAME);
  const rows = components.map((given) => {
    const ideal = idealOf(given, phase, orthotropic);
    return { ...ideal, component: ideal.name, volumeFraction: 0 };
  });
  const kinds = [true, false].map((isFibre) => rows.filter((row) => row.isFibre === isFibre));
  const other = { component: 'other', volumeFraction: 0 };
  for (const { orientation, weight } of crystalsOf(source, phase, 'element', step)) {
    const homes = kinds.flatMap((kind) => {
      const distances = kind.map(({ distance }) => distance(orientation));
      const least = Math.min(...distances);
      return least <= tolerance * DEGREE ? kind[distances.indexOf(least)] : [];
    });
    for (const home of homes.length > 0 ? homes : [other]) home.volumeFraction += weight;
  }
  return tableOfRows(
    [...rows, other],
    { component: 'text', volumeFraction: { unit: '1' } },
    { tolerance: `${tolerance} degrees` },
  );
}
