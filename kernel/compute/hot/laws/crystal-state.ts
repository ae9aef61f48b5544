// The parameters and the state that all crystals have. Those of the slip law follow them.
import { layout, type Lanes } from '../language.ts';
import { norm, scaled } from '../tensor.ts';
import { tensorOf } from './deviator.ts';
import { COMMON_ENTRIES } from './point.ts';

export const CRYSTAL = layout({
  bulkModulus: 1,
  /** Component 1 of dev(C : I), which is zero for cubic crystals. */
  coupling: 1,
  gruneisen: 1,
  gruneisenAnisotropy: 1,
  initialTemperature: 1,
  inverseHeatCapacity: 1,
  moduli: 5,
  compliances: 5,
  /** The step's thermal strain: its trace, and component 1 of its deviator. */
  thermalVolume: 1,
  thermalStretch: 1,
});

export const CRYSTAL_ENTRIES = {
  ...COMMON_ENTRIES,
  /** Γ = Σ|γ̇| */
  slipRate: 1,
  accumulatedSlip: 1,
  plasticStrain: 1,
  energy: 1,
  logVolume: 1,
  /** The deviatoric elastic strain e in the crystal frame. */
  strain: 5,
  /** The unit quaternion from crystal to sample. */
  orientation: 4,
};
export const CRYSTAL_STATE = layout(CRYSTAL_ENTRIES);

/**
 * Turns a state, or a mean of states, into what users see: a unit quaternion and, in place of ln V and
 * e, the six components of e + ⅓ ln V I, which is what diffraction measures.
 */
export function presentCrystal(state: { [index: number]: Lanes }): void {
  const { logVolume, strain, orientation } = CRYSTAL_STATE;
  const quaternion = [0, 1, 2, 3].map((i) => state[orientation + i]);
  const elastic = tensorOf(
    [0, 1, 2, 3, 4].map((i) => state[strain + i]),
    state[logVolume] / 3,
  );
  scaled(1 / norm(quaternion), quaternion).forEach((entry, i) => (state[orientation + i] = entry));
  elastic.forEach((entry, i) => (state[logVolume + i] = entry));
}
