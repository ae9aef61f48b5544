// Runs every *.bench.mjs in this folder, or those whose names contain one of the arguments. Each
// exports a default function that takes `report(name, figure, target?, met?)`.
import { readdirSync } from 'node:fs';

const filters = process.argv.slice(2);
const files = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith('.bench.mjs'))
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)));

function report(name, figure, target, met) {
  const verdict = target === undefined ? '' : `  (target ${target}: ${met ? 'met' : 'MISSED'})`;
  console.log(`  ${name.padEnd(52)} ${figure}${verdict}`);
}

for (const file of files) {
  console.log(file.replace('.bench.mjs', ''));
  const { default: benchmark } = await import(new URL(file, import.meta.url));
  await benchmark(report);
}
