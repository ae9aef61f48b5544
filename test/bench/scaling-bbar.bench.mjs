import { grainBox, reportScaling } from './decks/scaling.mjs';

export default (report) =>
  reportScaling(report, 'B-bar hexahedra', grainBox, { integration: 'bbar' });
