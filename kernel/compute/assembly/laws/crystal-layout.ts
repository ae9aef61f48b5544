// The parameters, state and work space of the crystal laws. kernel/materials/crystal.ts fills the
// first two in this order.
//
// A deviator has five components in the orthonormal basis
//   (11 − 22)/√2,  (2·33 − 11 − 22)/√6,  √2·12,  √2·13,  √2·23,
// in which the deviatoric stiffness of cubic and hexagonal crystals is diagonal.
import { Pair, Pairs, whole } from '../pairs';
import { COMMON_STATE } from './point';

export const MOST_SYSTEMS = 24;

/** Per slip system: P (5), q (3), the upper triangle of P ⊗ P (15, padded), the law's own (4). */
export const SYSTEM_SIZE = 28;
export const SYSTEM_DYAD = 8;
export const SYSTEM_OWN = 24;

const CRYSTAL_PARAMETERS = 18;
const SLIP_PARAMETER_ROOM = 20;

@unmanaged
export class Crystal {
  systemCount: Pair;
  bulkModulus: Pair;
  /** Component 1 of dev(C : I), which is zero for cubic crystals. */
  coupling: Pair;
  gruneisen: Pair;
  gruneisenAnisotropy: Pair;
  initialTemperature: Pair;
  inverseHeatCapacity: Pair;
  /** 1 with the systems of fcc, −1 with those of bcc, and otherwise 0. */
  cubicHand: Pair;

  @inline
  get moduli(): Pairs {
    return changetype<Pairs>(this).from(8);
  }

  @inline
  get compliances(): Pairs {
    return changetype<Pairs>(this).from(13);
  }

  @inline
  get slipParameters(): Pairs {
    return changetype<Pairs>(this).from(CRYSTAL_PARAMETERS);
  }

  @inline
  get systems(): Pairs {
    return this.slipParameters.from(SLIP_PARAMETER_ROOM);
  }

  @inline
  get count(): i32 {
    return whole(this.systemCount);
  }

  @inline
  get isCubic(): bool {
    return load<i32>(changetype<usize>(this), offsetof<Crystal>('cubicHand') + 4) != 0;
  }
}

/** The state after the common part. Its last entry is the equivalent plastic strain. */
@unmanaged
export class CrystalState {
  hardness: Pair;
  /** Γ = Σ|γ̇| */
  slipRate: Pair;
  accumulatedSlip: Pair;
  energy: Pair;
  logVolume: Pair;

  /** The deviatoric elastic strain in the crystal frame. */
  @inline
  get strain(): Pairs {
    return changetype<Pairs>(this).from(5);
  }

  /** The unit quaternion from crystal to sample. */
  @inline
  get orientation(): Pairs {
    return changetype<Pairs>(this).from(10);
  }

  /** With latent hardening or a back stress: strength, back stress and slip rate of each system. */
  @inline
  get perSystem(): Pairs {
    return changetype<Pairs>(this).from(14);
  }
}

export function crystalState(state: Pairs): CrystalState {
  return changetype<CrystalState>(state.from(COMMON_STATE));
}

/** What the local solver and a slip law share: an entry for each slip system. */
@unmanaged
export class Slip {
  /** Whether slip is a smooth function of the stress, wherever it is not negligible. */
  isSmooth: bool;

  /** The resolved shear stress τ. */
  @inline
  get stress(): Pairs {
    return changetype<Pairs>(this).from(1);
  }

  /** Δt γ̇ */
  @inline
  get amount(): Pairs {
    return this.stress.from(MOST_SYSTEMS);
  }

  /** Δt dγ̇/dτ */
  @inline
  get slope(): Pairs {
    return this.stress.from(2 * MOST_SYSTEMS);
  }

  /** ½ Δt d²γ̇/dτ². A law that is not smooth may leave it zero. */
  @inline
  get bend(): Pairs {
    return this.stress.from(3 * MOST_SYSTEMS);
  }

  /** The change of τ that the Newton step asks for. */
  @inline
  get change(): Pairs {
    return this.stress.from(4 * MOST_SYSTEMS);
  }

  /** The stress about which slip is symmetric: the back stress. */
  @inline
  get centre(): Pairs {
    return this.stress.from(5 * MOST_SYSTEMS);
  }

  /** How far from its centre a Newton step may take τ. */
  @inline
  get ceiling(): Pairs {
    return this.stress.from(6 * MOST_SYSTEMS);
  }

  /** Room for what the slip law works out once per update. */
  @inline
  get prepared(): Pairs {
    return this.stress.from(7 * MOST_SYSTEMS);
  }
}
