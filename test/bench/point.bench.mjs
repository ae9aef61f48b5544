// One plastic update of an fcc Voce point with its tangent, on one thread. A step of a
// finite-element solve makes one update from the last step's state and then further ones from the
// last iterate.
import { Orientations, crystal, voce } from 'grainbook';
import { programOf } from '../../dist/kernel/materials/programs.js';
import { PointSet, localToleranceFor } from '../../dist/kernel/solver/point-set.js';
import { fastestMachine } from './loops/machines.mjs';

const POINTS = 2000;
const STEPS = 100;
const ROUNDS = 15;
const SENSITIVITIES = [0.02, 0.0213];
const DIRECTION = [-0.4, 0.1, 0.05, -0.1, -0.6, 0.1, 0.1, -0.05, 1];

/** Median microseconds per point of a step's first update, and of its second. */
async function timeUpdates(m) {
  const elastic = { c11: 168.4e3, c12: 121.4e3, c44: 75.2e3 };
  const material = crystal({
    lattice: 'fcc',
    elastic,
    slip: voce({ m, h0: 400, g0: 17, gSat: 122.4 }),
  });
  const machine = await fastestMachine([programOf(material.law, false)]);
  const elements = new Int32Array(POINTS).map((_, element) => element);
  const grains = elements.map((element) => element + 1);
  const points = new PointSet(machine, material, elements, 1, grains, Orientations.random(POINTS));
  const times = [[], []];
  for (let step = 0; step < STEPS; step++) {
    for (const pass of [0, 1]) {
      // The direction wanders, and Newton's method corrects it by a few parts in a thousand.
      const entry = (i) =>
        DIRECTION[i] + 0.1 * Math.sin(0.2 * step + i) + 3e-3 * pass * Math.cos(i);
      const increment = DIRECTION.map((_, i) => 2.5e-4 * entry(i));
      const moment = { step, time: 0.25 * step, timeStep: 0.25 };
      const start = performance.now();
      points.deformUniformly(increment, moment, {
        timeStep: 0.25,
        tolerance: localToleranceFor(1e-5),
        isWarm: pass > 0,
        trend: 0,
      });
      times[pass].push((1e3 * (performance.now() - start)) / POINTS);
    }
    points.commit();
  }
  machine.release();
  return times.map((each) => each.slice(STEPS / 4).sort((a, b) => a - b)[(3 * STEPS) >> 3]);
}

export default async function (report) {
  for (const m of SENSITIVITIES) {
    const rounds = [];
    while (rounds.length < ROUNDS) rounds.push(await timeUpdates(m));
    const [first, later] = [0, 1].map((pass) => Math.min(...rounds.map((round) => round[pass])));
    const name = `exponent ${Number((1 / m).toFixed(2))}`;
    report(`${name}: first update of a step`, `${first.toFixed(2)} µs`, '0.7 µs', first <= 0.7);
    report(`${name}: later update`, `${later.toFixed(2)} µs`, '0.7 µs', later <= 0.7);
  }
}
