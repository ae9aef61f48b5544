import { reportLarge } from './grids/memory.mjs';

export default (report) => reportLarge(report, 256, 'native');
