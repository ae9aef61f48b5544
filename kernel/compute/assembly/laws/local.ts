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

  /** Δt D′ in the sample frame. */
  @inline get stretch(): Pairs {
    return changetype<Pairs>(this).from(7);
  }

  @inline get latticeStretch(): Pairs {
    return changetype<Pairs>(this).from(13);
  }

  @inline get stress(): Pairs {
    return changetype<Pairs>(this).from(18);
  }

  /** ε = e/a */
  @inline get strain(): Pairs {
    return changetype<Pairs>(this).from(23);
  }

  @inline get oldStrain(): Pairs {
    return changetype<Pairs>(this).from(28);
  }

  @inline get shortfall(): Pairs {
    return changetype<Pairs>(this).from(33);
  }

  @inline get step(): Pairs {
    return changetype<Pairs>(this).from(38);
  }

  /** Σ Δγ P, then Σ Δγ q. */
  @inline get flow(): Pairs {
    return changetype<Pairs>(this).from(43);
  }

  @inline get commutator(): Pairs {
    return changetype<Pairs>(this).from(51);
  }

  @inline get axes(): Pairs {
    return changetype<Pairs>(this).from(54);
  }

  @inline get hessian(): Pairs {
    return changetype<Pairs>(this).from(63);
  }

  @inline get factor(): Pairs {
    return changetype<Pairs>(this).from(79);
  }

  @inline get slip(): Slip {
    return changetype<Slip>(changetype<Pairs>(this).from(94));
  }
}
