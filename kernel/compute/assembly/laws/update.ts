import { copy } from '../pairs';
import { updateCrystal } from './crystal';
import { updateElastic, updateNeoHookean } from './hyperelastic';
import { removeCorotation, updateJ2 } from './j2';
import { COMMON_STATE, LawKind, Point, TANGENT_SIZE } from './point';

/**
 * A law that runs in JavaScript takes two passes. The first leaves the increment in the state; the
 * host then writes stress and tangent (for the Jaumann rate) there, which the second pass picks up.
 */
function exchangeWithHost(point: Point): bool {
  copy(point.next.from(COMMON_STATE), point.increment, 9);
  copy(point.tangent, point.next.from(COMMON_STATE + 9), TANGENT_SIZE);
  removeCorotation(point.tangent, point.next);
  return true;
}

/** Takes two points through one step. Returns false if the law finds no answer. */
export function updatePoint(point: Point): bool {
  switch (point.law.kind) {
    case LawKind.Elastic:
      return updateElastic(point);
    case LawKind.NeoHookean:
      return updateNeoHookean(point);
    case LawKind.J2:
      return updateJ2(point);
    case LawKind.Host:
      return exchangeWithHost(point);
    default:
      return updateCrystal(point);
  }
}
