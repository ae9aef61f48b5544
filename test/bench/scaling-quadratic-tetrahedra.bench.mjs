import { reportScaling } from './decks/scaling.mjs';
import { unstructuredTetrahedra } from './decks/tetrahedra.mjs';

export default (report) =>
  reportScaling(report, 'quadratic tetrahedra', unstructuredTetrahedra, { order: 2 });
