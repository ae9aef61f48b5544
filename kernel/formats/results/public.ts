export { toCsv, writeCsv } from './csv.ts';
export type { ResultFormat } from './kinds.ts';
export type { OpenRunOptions } from './open-options.ts';
export { openRun } from './open-run.ts';
export { writeResults, type WriteResultsOptions } from './write-results.ts';
