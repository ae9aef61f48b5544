import { spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { caseFile, root, withDeck } from './decks/stage.mjs';

const ROUNDS = 7;

function seconds(deck, args) {
  const command = [join(root, 'kernel', 'setup', 'grainbook.mjs'), 'run', deck, '--threads', '2'];
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, [...command, ...args], {
    cwd: dirname(deck),
  });
  if (status !== 0) throw new Error(`${stderr}`);
  return (performance.now() - start) / 1000;
}

/** Whole processes in turn: one that writes only the averages, and one that stores the run. */
export default async (report) => {
  for (const [name, every, rounds] of [
    ['scale-10', 5, ROUNDS],
    ['scale-10', 1, ROUNDS],
    ['scale-20', 5, 3],
    ['scale-20', 1, 3],
  ]) {
    await withDeck(caseFile(name, 'options.toml'), { 'Visualizations.steps': every }, (deck) => {
      let [plain, saving] = [Infinity, Infinity];
      for (let round = 0; round < rounds; round++) {
        plain = Math.min(plain, seconds(deck, ['--overwrite']));
        saving = Math.min(saving, seconds(deck, ['--out', `run-${round}`]));
      }
      const share = 100 * (saving / plain - 1);
      const figure = `${share.toFixed(1)} % (${plain.toFixed(2)} s to ${saving.toFixed(2)} s)`;
      report(
        `${name}: saving, with fields every ${every} step(s)`,
        figure,
        'under 10 %',
        share < 10,
      );
    });
  }
};
