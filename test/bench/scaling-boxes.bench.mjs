import { grainBox, reportScaling } from './decks/scaling.mjs';

export default (report) => reportScaling(report, 'hexahedra', grainBox, { integration: 'full' });
