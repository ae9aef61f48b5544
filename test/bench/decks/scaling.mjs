import { Mesh, readExaConstit, simulate } from '../../../dist/kernel/index.js';
import { CORES } from './processes.mjs';
import { caseFile } from './stage.mjs';

const EDGES = [10, 20, 30, 40, 50];
const MOST_GROWTH = 1.5;
/** Finer meshes of the same grains are softer, but not by more than this share. */
const LIKE_STRESS = 0.1;

/** The 200 grains that every mesh of a series samples. */
export const grainBox = (cells) =>
  Mesh.voronoi({ cells: [cells, cells, cells], grains: 200, seed: 1 });

/**
 * Times `simulate` on meshes of 10³ to 50³ elements, through the 15 steps of scale-30. Start-up is
 * left out, since it would flatter the small meshes' growth.
 */
export async function reportScaling(report, name, meshOf, method) {
  const deck = await readExaConstit(caseFile('scale-30', 'options.toml'));
  async function time(mesh) {
    const start = performance.now();
    const run = await simulate({ ...deck, ...method, mesh, threads: CORES, saveEvery: 0 });
    const micros = (1000 * (performance.now() - start)) / mesh.elementCount / run.steps.at(-1);
    return { micros, stress: run.averagesAt().stress[2] };
  }
  await time(meshOf(EDGES[0]));
  const results = [];
  for (const edge of EDGES) {
    const mesh = meshOf(edge);
    results.push(await time(mesh));
    const { micros, stress } = results.at(-1);
    const figure = `${micros.toFixed(1)} µs an element and step; stress ${stress.toPrecision(5)}`;
    report(`${name}: ${mesh.elementCount.toLocaleString('en-US')} elements`, figure);
  }
  const [smallest] = results;
  const growth = Math.max(...results.slice(1).map(({ micros }) => micros)) / smallest.micros;
  const isAlike = results.every(
    ({ stress }) => Math.abs(stress / smallest.stress - 1) < LIKE_STRESS,
  );
  report(
    `${name}: growth of that time`,
    `${growth.toFixed(2)}×${isAlike ? '' : ', but the stresses disagree'}`,
    `at most ${MOST_GROWTH}×`,
    growth <= MOST_GROWTH && isAlike,
  );
}
