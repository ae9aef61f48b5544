import { race } from './decks/race.mjs';
import { caseFile } from './decks/stage.mjs';

export default (report) =>
  race(report, {
    name: 'scale-10',
    options: caseFile('scale-10', 'options.toml'),
    expected: caseFile('scale-10', 'expected', 'avg_stress.txt'),
    timesFaster: 20,
  });
