import { race } from './decks/race.mjs';
import { publicDeckFile } from './decks/stage.mjs';

export default (report) =>
  race(report, {
    name: 'voce_ea',
    options: publicDeckFile('voce_ea.toml'),
    expected: publicDeckFile('voce_ea_stress.txt'),
    timesFaster: 20,
  });
