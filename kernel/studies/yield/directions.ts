// The load directions. Each drives a few components of the rate of deformation and leaves the other
// stresses at zero, so its yield point lies exactly in a section of the surface.
import { TENSOR_COMPONENTS } from '../../array/symmetric.ts';
import { DEGREE } from '../../crystal/rotation.ts';
import { Load } from '../../solver/loads/load.ts';
import type { Boundary, StressComponent } from '../../solver/loads/mean-control.ts';
import type { Stage } from '../../solver/loads/stage.ts';

export interface Direction {
  name: string;
  rate: Partial<Record<StressComponent, number>>;
}

/** The planes of stress in which the points lie, and which plots show. */
const SECTIONS = [
  ['xx', 'yy'],
  ['xx', 'xy'],
  ['yy', 'yz'],
  ['zz', 'xz'],
] as const;

const STEPS = 20;
const MIXED = 8;
const cosine = (degrees: number): number => Number(Math.cos(degrees * DEGREE).toFixed(12));

/** Half a turn is enough, since slip is the same in both senses. */
function inSection([first, second]: (typeof SECTIONS)[number]): Direction[] {
  const isNormal = second === 'yy';
  const angles = isNormal
    ? Array.from({ length: 12 }, (_, k) => 15 * k + 7.5)
    : [30, 60, 90, 120, 150];
  return angles.map((angle) => ({
    name: `${first}-${second} ${angle}°`,
    rate: isNormal
      ? { xx: cosine(angle), yy: cosine(angle - 120) }
      : { [first]: cosine(angle), [second]: (Math.sqrt(3) / 2) * cosine(angle - 90) },
  }));
}

/** All components at once. Sections alone leave open how the shears of Yld2004-18p act together. */
function mixed(k: number): Direction {
  const [turn, tilt] = [(180 * k) / MIXED, 137.5 * k + 30];
  const [normal, height] = [Math.SQRT1_2, (2 * ((3 * k) % MIXED) + 1) / MIXED - 1];
  const [shear, ring] = [Math.sqrt(3 / 8), Math.sqrt(1 - height ** 2)];
  const [xx, yy, zz] = [0, 120, 240].map((phase) => normal * cosine(turn - phase));
  const [yz, xz, xy] = [height, ring * cosine(tilt), ring * cosine(tilt - 90)].map(
    (x) => shear * x,
  );
  return { name: `mixed ${k + 1}`, rate: { xx, yy, zz, yz, xz, xy } };
}

/** The first is the reference: tension along x. */
export const DIRECTIONS: Direction[] = [
  { name: 'tension x', rate: { xx: 1 } },
  { name: 'tension y', rate: { yy: 1 } },
  { name: 'tension z', rate: { zz: 1 } },
  ...SECTIONS.flatMap(inSection),
  { name: 'stretch along 110', rate: { xx: 0.25, yy: 0.25, xy: 0.75 } },
  { name: 'stretch along 011', rate: { yy: 0.25, zz: 0.25, yz: 0.75 } },
  { name: 'stretch along 101', rate: { xx: 0.25, zz: 0.25, xz: 0.75 } },
  { name: 'stretch along 111', rate: { yz: 0.5, xz: 0.5, xy: 0.5 } },
  ...Array.from({ length: MIXED }, (_, k) => mixed(k)),
];

/**
 * Straining without spin. In isotropic flow, all directions have the same von Mises strain rate.
 */
export function loadingAlong(
  { rate: shares }: Direction,
  rate: number,
  strain: number,
  boundary: Boundary,
): Stage {
  const components = TENSOR_COMPONENTS.flatMap((key) => {
    const share = shares[key];
    return share === undefined ? [] : [key, key[1] + key[0]].map((each) => [each, rate * share]);
  });
  return {
    loads: [Load.mean({ rate: Object.fromEntries(components), boundary })],
    duration: strain / rate,
    steps: STEPS,
  };
}
