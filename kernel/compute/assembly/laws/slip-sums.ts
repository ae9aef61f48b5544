// Between a crystal's slip systems and its deviators.
import { Pairs, both, dot3, plus } from '../pairs';
import { Crystal, SYSTEM_DYAD, SYSTEM_SIZE } from './crystal-layout';
import { flowCubic, hessianCubic, resolveCubic } from './cubic-slip';

/** sums[i] = Σ weights[α] · systems[α][i] for eight entries, which is what the registers hold. */
function sumOverSystems(sums: Pairs, systems: Pairs, weights: Pairs, count: i32): void {
  let a = both(0),
    b = a,
    c = a,
    d = a,
    e = a,
    f = a,
    g = a,
    h = a;
  for (let system = 0, row = systems; system < count; system++, row = row.from(SYSTEM_SIZE)) {
    const weight = weights[system];
    a = plus(a, weight, row[0]);
    b = plus(b, weight, row[1]);
    c = plus(c, weight, row[2]);
    d = plus(d, weight, row[3]);
    e = plus(e, weight, row[4]);
    f = plus(f, weight, row[5]);
    g = plus(g, weight, row[6]);
    h = plus(h, weight, row[7]);
  }
  sums[0] = a;
  sums[1] = b;
  sums[2] = c;
  sums[3] = d;
  sums[4] = e;
  sums[5] = f;
  sums[6] = g;
  sums[7] = h;
}

function resolveEach(resolved: Pairs, systems: Pairs, deviator: Pairs, count: i32): void {
  const a = deviator[0],
    b = deviator[1],
    c = deviator[2],
    d = deviator[3],
    e = deviator[4];
  for (let system = 0, p = systems; system < count; system++, p = p.from(SYSTEM_SIZE)) {
    resolved[system] = plus(plus(dot3(p[0], p[1], p[2], a, b, c), p[3], d), p[4], e);
  }
}

/** resolved[α] = P : deviator */
export function resolve(resolved: Pairs, crystal: Crystal, deviator: Pairs): void {
  if (crystal.isCubic) resolveCubic(resolved, deviator);
  else resolveEach(resolved, crystal.systems, deviator, crystal.count);
}

/** Σ Δγ P, then Σ Δγ q. */
export function sumFlow(flow: Pairs, crystal: Crystal, amounts: Pairs): void {
  if (crystal.isCubic) flowCubic(flow, amounts, crystal.cubicHand);
  else sumOverSystems(flow, crystal.systems, amounts, crystal.count);
}

/** The upper triangle of Σ slope P ⊗ P. */
export function sumHessian(hessian: Pairs, crystal: Crystal, slopes: Pairs): void {
  if (crystal.isCubic) {
    hessianCubic(hessian, slopes);
    return;
  }
  sumOverSystems(hessian, crystal.systems.from(SYSTEM_DYAD), slopes, crystal.count);
  sumOverSystems(hessian.from(8), crystal.systems.from(SYSTEM_DYAD + 8), slopes, crystal.count);
}
