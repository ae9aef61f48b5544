import { race } from './decks/race.mjs';
import { caseFile } from './decks/stage.mjs';

export default (report) =>
  race(report, {
    name: 'scale-30',
    options: caseFile('scale-30', 'options.toml'),
    expected: caseFile('scale-30', 'expected', 'avg_stress.txt'),
    timesFaster: 60,
  });
