export { readPoleFigures, type PoleFigureFileOptions } from './popla.ts';
