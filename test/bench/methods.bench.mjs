// Error against time for the four methods on one polycrystal, which is pulled and then unloaded. It
// prints the tables of docs/methods.md.
import * as grainbook from '../../dist/kernel/index.js';

const { Mesh, Orientations, crystal, uniaxial, voce } = grainbook;

const GRAINS = 400;
const FINEST = 40;
const STEPS = 20;
const CASES = [
  ['taylor', FINEST],
  ['selfConsistent', FINEST],
  ['spectral', 12],
  ['spectral', 24],
  ['simulate', 12],
  ['simulate', 24],
];
const hkl = ['111', '200', '220', '311'];
const fibres = { hkl, direction: 'z', tolerance: 12 };

const path = { rate: 1e-4, boundary: 'periodic' };
const problem = {
  material: crystal({
    lattice: 'fcc',
    elastic: { c11: 204.6e3, c12: 137.7e3, c44: 126.2e3 },
    slip: voce({ m: 0.02, gammaDot0: 1e-4, h0: 350, g0: 90, gSat: 300 }),
  }),
  orientations: Orientations.random(GRAINS, { seed: 1 }),
  loading: [uniaxial({ ...path, strain: 0.02, steps: STEPS }), uniaxial({ ...path, stress: 0 })],
  latticeStrains: fibres,
  saveEvery: STEPS,
};

async function solve(method, cells) {
  const mesh = Mesh.voronoi({
    cells: [cells, cells, cells],
    grains: GRAINS,
    seed: 1,
    periodic: true,
  });
  // The mesh is built on first use, which is no part of a method's time.
  mesh.elementVolumes();
  const [start, used] = [performance.now(), process.cpuUsage()];
  const run = await grainbook[method]({ ...problem, mesh });
  const { user, system } = process.cpuUsage(used);
  const [seconds, cpu] = [(performance.now() - start) / 1000, (user + system) / 1e6];
  const rows = run.latticeStrains(fibres).toArray();
  const grains = run.grains(STEPS).toArray();
  return {
    seconds,
    cpu,
    rows: [...rows.slice(0, STEPS + 1), rows.at(-1)],
    grains: new Map(grains.map(({ grain, vonMises }) => [grain, vonMises])),
  };
}

const percent = (share) => `${(100 * share).toFixed(1)} %`;
const micro = (strain) => `${Math.round(1e6 * strain)}`;
const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);

export default async function (report) {
  // Programs are loaded, and perhaps compiled, on first use.
  const warm = { ...problem, mesh: Mesh.box({ cells: [2, 2, 2] }), latticeStrains: undefined };
  for (const [method] of CASES) await grainbook[method](warm);
  const truth = await solve('spectral', FINEST);
  const peak = truth.rows[STEPS];
  const gapsOf = ({ rows }) =>
    rows.map((row, k) => hkl.map((each) => row[each] - truth.rows[k][each]));
  const largest = (gaps) => Math.max(...gaps.flat().map(Math.abs));
  const results = {};
  printRow('Method', 'Time', 'CPU time', 'Stress at 2 %', 'Lattice strains', "Grains' stresses");
  for (const [method, cells] of CASES) {
    const result = (results[method] = await solve(method, cells));
    const gaps = [...result.grains].map(([grain, stress]) => stress - truth.grains.get(grain));
    printRow(
      cells === FINEST ? `\`${method}\`` : `\`${method}\`, ${cells}³`,
      ...[result.seconds, result.cpu].map((time) => `${time.toPrecision(2)} s`),
      percent(result.rows[STEPS].stress / peak.stress - 1),
      percent(largest(gapsOf(result)) / peak['200']),
      percent(Math.hypot(...gaps) / Math.sqrt(gaps.length) / peak.stress),
    );
  }
  printRow(
    `\`spectral\`, ${FINEST}³`,
    `${truth.seconds.toFixed(0)} s`,
    `${truth.cpu.toFixed(0)} s`,
    '',
    '',
    '',
  );

  printRow('Strain', 'Stress (MPa)', ...hkl.map((each) => `{${each}}`));
  const ours = results.selfConsistent.rows;
  for (const k of [1, 5, 8, 12, STEPS, STEPS + 1]) {
    const [own, right] = [ours[k], truth.rows[k]];
    printRow(
      k > STEPS ? 'unloaded' : `${(100 * own.strain).toPrecision(2)} %`,
      `${own.stress.toFixed(0)} (${right.stress.toFixed(0)})`,
      ...hkl.map((each) => `${micro(own[each])} (${micro(right[each])})`),
    );
  }
  report(
    'selfConsistent less spectral, largest lattice strain',
    `${micro(largest(gapsOf(results.selfConsistent)))}e-6`,
  );
}
