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

/** Whole processes in turn: one that writes only the averages, and one that stores every step. */
export default async (report) => {
  for (const [name, rounds] of [
    ['scale-10', ROUNDS],
    ['scale-20', 2],
  ]) {
    await withDeck(caseFile(name, 'options.toml'), { 'Visualizations.steps': 1 }, (deck) => {
      let [plain, saving] = [Infinity, Infinity];
      for (let round = 0; round < rounds; round++) {
        plain = Math.min(plain, seconds(deck, ['--overwrite']));
        saving = Math.min(saving, seconds(deck, ['--out', `run-${round}`]));
      }
      const share = 100 * (saving / plain - 1);
      const figure = `${share.toFixed(1)} % (${plain.toFixed(2)} s to ${saving.toFixed(2)} s)`;
      report(`${name}: time added by saving every step`, figure, 'under 10 %', share < 10);
    });
  }
};
