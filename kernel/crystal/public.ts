export type { SampleDirection } from './direction.ts';
export type { Lattice } from './lattice.ts';
export type { Miller } from './miller.ts';
export { Orientations } from './orientations.ts';
export type { SystemFamily, SystemList } from './families.ts';
export { slipSystems, type FamilyOptions, type SlipSystem } from './slip-systems.ts';
export type {
  ComponentTextureOptions,
  FibreTextureOptions,
  RandomTextureOptions,
} from './texture.ts';
