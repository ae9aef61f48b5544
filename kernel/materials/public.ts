export { crystal, type CrystalOptions } from './crystal.ts';
export { kocksMecking, type KocksMeckingOptions } from './kocks-mecking.ts';
export type { Material } from './material.ts';
export type { PerSystem, SlipLaw } from './slip-law.ts';
export { elastic, j2, neoHookean, type AnisotropicConstants, type J2Options } from './solids.ts';
export type { CrystalConstants, IsotropicConstants } from './stiffness.ts';
export { voce, type VoceOptions } from './voce.ts';
