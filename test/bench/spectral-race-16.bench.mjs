import { race } from './grids/race.mjs';

export default (report) => race(report, 'race-16');
