export { toCsv, writeCsv } from './csv.ts';
export { openRun } from './open-run.ts';
