// What each further voxel adds to the peak memory.
import { MOST_BYTES_PER_VOXEL, measure } from './grids/memory.mjs';

const [SMALL, LARGE] = [48, 96];

export default function (report) {
  for (const isStored of [false, true]) {
    const [small, large] = [SMALL, LARGE].map((edge) => measure(edge, { isStored }).bytes);
    const each = (large - small) / (LARGE ** 3 - SMALL ** 3);
    const name = isStored ? 'with fields stored in a folder' : 'with averages alone';
    report(name, `${each.toFixed(0)} B a voxel`, '1 kB', each <= MOST_BYTES_PER_VOXEL);
  }
}
