import { race } from './decks/race.mjs';
import { caseFile } from './decks/stage.mjs';

export default (report) =>
  race(report, {
    name: 'scale-20',
    options: caseFile('scale-20', 'options.toml'),
    expected: caseFile('scale-20', 'expected', 'avg_stress.txt'),
    timesFaster: 60,
  });
