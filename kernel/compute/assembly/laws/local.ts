import { Pair, Pairs } from '../pairs';
import { Slip } from './crystal-layout';

/** The work space of one update. Deviators are in the crystal frame unless said otherwise. */
@unmanaged
export class Local {
  /** Δt w in the sample frame, and the ξ reached so far. */
  spinX: Pair;
  spinY: Pair;
  spinZ: Pair;
  turnX: Pair;
  turnY: Pair;
  turnZ: Pair;
  /** The size of the strain increment and the elastic strain together. */
  strainScale: Pair;
  /** See `slipAndHarden`. */
  stiffening: Pair;

  /** Δt D′ in the sample frame. */
  @inline get stretch(): Pairs {
    return changetype<Pairs>(this).from(8);
  }

  @inline get latticeStretch(): Pairs {
    return changetype<Pairs>(this).from(14);
  }

  @inline get stress(): Pairs {
    return changetype<Pairs>(this).from(19);
  }

  /** ε = e/a */
  @inline get strain(): Pairs {
    return changetype<Pairs>(this).from(24);
  }

  @inline get oldStrain(): Pairs {
    return changetype<Pairs>(this).from(29);
  }

  @inline get shortfall(): Pairs {
    return changetype<Pairs>(this).from(34);
  }

  @inline get step(): Pairs {
    return changetype<Pairs>(this).from(39);
  }

  /** Σ Δγ P, then Σ Δγ q. */
  @inline get flow(): Pairs {
    return changetype<Pairs>(this).from(44);
  }

  @inline get commutator(): Pairs {
    return changetype<Pairs>(this).from(52);
  }

  @inline get axes(): Pairs {
    return changetype<Pairs>(this).from(55);
  }

  @inline get hessian(): Pairs {
    return changetype<Pairs>(this).from(64);
  }

  @inline get factor(): Pairs {
    return changetype<Pairs>(this).from(80);
  }

  @inline get slip(): Slip {
    return changetype<Slip>(changetype<Pairs>(this).from(95));
  }

  /** The step's rigid turn, and the old orientation after it. */
  @inline get rigidTurn(): Pairs {
    return changetype<Pairs>(this).from(521);
  }

  @inline get startOrientation(): Pairs {
    return changetype<Pairs>(this).from(525);
  }

  /** How the stress rises with the strength at a fixed strain: A⁻¹ Σ slope sign τ P. */
  @inline get byStrength(): Pairs {
    return changetype<Pairs>(this).from(529);
  }

  /** Up to 64 pairs that no function keeps. */
  @inline get room(): Pairs {
    return changetype<Pairs>(this).from(534);
  }
}
