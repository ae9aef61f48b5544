import { reportScaling } from './decks/scaling.mjs';
import { unstructuredTetrahedra } from './decks/tetrahedra.mjs';

export default (report) =>
  reportScaling(report, 'linear tetrahedra', unstructuredTetrahedra, { order: 1 });
