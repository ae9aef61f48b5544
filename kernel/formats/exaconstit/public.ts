export { readExaConstit, type ExaConstitOptions } from './deck.ts';
