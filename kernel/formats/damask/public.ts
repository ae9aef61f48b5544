export { readDamask, type DamaskFiles, type DamaskProblem } from './read.ts';
