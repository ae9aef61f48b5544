import { oneOf, optional } from '../base/options.ts';

/** Which of ExaConstit's two shortcuts the crystals take. */
export interface Schemes {
  endKinematics: boolean;
  laggedHardening: boolean;
}

export const NO_SHORTCUTS: Schemes = { endKinematics: false, laggedHardening: false };

export const schemeChecks = {
  kinematics: optional(oneOf(['objective', 'midpoint', 'end']), 'objective'),
  hardening: optional(oneOf(['implicit', 'lagged']), 'implicit'),
};
