import { USUAL_TOLERANCES, race } from './decks/race.mjs';
import { caseFile } from './decks/stage.mjs';

export default (report) =>
  race(report, {
    name: 'hcp-tension, refined',
    options: caseFile('hcp-tension', 'options.toml'),
    changes: { ...USUAL_TOLERANCES, 'Mesh.ref_ser': 1 },
    expected: caseFile('hcp-tension', 'expected', 'avg_stress_refined.txt'),
    timesFaster: 18,
  });
