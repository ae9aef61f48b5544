import { race } from './decks/race.mjs';
import { publicDeckFile } from './decks/stage.mjs';

export default (report) =>
  race(report, {
    name: 'mtsdd_full',
    options: publicDeckFile('mtsdd_full.toml'),
    // Element assembly has a weaker preconditioner than the file's full assembly.
    changes: { 'Solvers.Krylov.iter': 5000 },
    expected: publicDeckFile('mtsdd_full_stress.txt'),
    timesFaster: 18,
  });
