import { reportLarge } from './grids/memory.mjs';

export default (report) => reportLarge(report, 128, 'wasm');
