import { USUAL_TOLERANCES, race } from './decks/race.mjs';
import { caseFile } from './decks/stage.mjs';

export default (report) =>
  race(report, {
    name: 'hex-order-2, refined',
    options: caseFile('hex-order-2', 'options.toml'),
    changes: { ...USUAL_TOLERANCES, 'Mesh.ref_ser': 1 },
    expected: caseFile('hex-order-2', 'expected', 'avg_stress_refined.txt'),
    timesFaster: 8,
  });
