export { readLatticeStrains, type LatticeStrainTableOptions } from './lattice-strains.ts';
export { readTensileTest, type TensileTestOptions } from './tensile.ts';
