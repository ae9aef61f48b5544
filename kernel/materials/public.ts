export { crystal, type CrystalOptions } from './crystal.ts';
export { kocksMecking, type KocksMeckingOptions } from './kocks-mecking.ts';
export type { Material } from './material.ts';
export {
  phenopowerlaw,
  type PhenopowerlawOptions,
  type PhenopowerlawTwinOptions,
} from './phenopowerlaw.ts';
export { slipLaw, type SlipLaw } from './slip-law.ts';
export type {
  Interaction,
  InteractionBlocks,
  Junctions,
  LawParameter,
  PerGrain,
  PerSystem,
  SlipAndTwin,
  SlipLawChanges,
  SlipLawOptions,
} from './slip/definition.ts';
export { elastic, j2, neoHookean, type AnisotropicConstants, type J2Options } from './solids.ts';
export type { CrystalConstants, IsotropicConstants } from './stiffness.ts';
export type { TemperatureDependence, ThermalOptions } from './thermal.ts';
export { viscoplastic, type ViscoplasticOptions } from './viscoplastic.ts';
export { voce, type VoceOptions } from './voce.ts';
export { preset, type PresetName } from './presets.ts';
export { umat, type UmatOptions } from './umat.ts';
export { userMaterial, type MaterialStep, type UserMaterialOptions } from './user-material.ts';
