import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { caseFile, root, withDeck } from './decks/stage.mjs';

function seconds(deck, args) {
  const command = [join(root, 'kernel', 'setup', 'grainbook.mjs'), 'run', deck, '--threads', '2'];
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, [...command, ...args], {
    cwd: dirname(deck),
  });
  if (status !== 0) throw new Error(`${stderr}`);
  return (performance.now() - start) / 1000;
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * Whole processes in turn: one that writes only the averages, and one that stores the run. A
 * machine's speed drifts by more than the difference, so the figure is the median over such pairs.
 */
export default async (report) => {
  for (const [name, every, rounds] of [
    ['scale-10', 5, 31],
    ['scale-10', 1, 31],
    ['scale-20', 5, 11],
    ['scale-20', 1, 11],
  ]) {
    await withDeck(caseFile(name, 'options.toml'), { 'Visualizations.steps': every }, (deck) => {
      const pairs = Array.from({ length: rounds }, () => {
        const pair = [seconds(deck, ['--overwrite']), seconds(deck, ['--out', 'run'])];
        rmSync(join(dirname(deck), 'run'), { recursive: true });
        return pair;
      });
      const share = 100 * median(pairs.map(([plain, saving]) => saving / plain - 1));
      const figure = `${share.toFixed(1)} % more than ${median(pairs.map(([plain]) => plain)).toFixed(2)} s`;
      report(
        `${name}: saving, with fields every ${every} step(s)`,
        figure,
        'under 10 %',
        share < 10,
      );
    });
  }
};
