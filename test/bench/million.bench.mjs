// A million hexahedra beside 27,000, as whole processes through the steps of scale-30.
import { execFileSync } from 'node:child_process';
import { CORES } from './decks/processes.mjs';
import { caseFile, root } from './decks/stage.mjs';

const MOST_BYTES = 8e9;
const MOST_GROWTH = 1.3;

function measure(edge) {
  const script = `
    import { Mesh, readExaConstit, simulate } from 'grainbook';
    const deck = await readExaConstit(${JSON.stringify(caseFile('scale-30', 'options.toml'))});
    const mesh = Mesh.voronoi({ cells: [${edge}, ${edge}, ${edge}], grains: 200, seed: 1 });
    const start = performance.now();
    const run = await simulate({ ...deck, mesh, threads: ${CORES}, saveEvery: 0 });
    console.log(JSON.stringify({
      micros: (1000 * (performance.now() - start)) / mesh.elementCount / run.steps.at(-1),
      bytes: 1024 * process.resourceUsage().maxRSS,
      stress: run.averagesAt().stress[2],
    }));`;
  return JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: root }),
  );
}

export default function (report) {
  const [small, large] = [30, 100].map((edge) => {
    const result = measure(edge);
    report(
      `${edge}³ hexahedra`,
      `${result.micros.toFixed(1)} µs an element and step; stress ${result.stress.toPrecision(5)}`,
    );
    return result;
  });
  const growth = large.micros / small.micros;
  report('growth of that time', `${growth.toFixed(2)}×`, `${MOST_GROWTH}×`, growth <= MOST_GROWTH);
  report(
    '100³ hexahedra: peak memory',
    `${(large.bytes / 1e9).toFixed(2)} GB`,
    '8 GB',
    large.bytes <= MOST_BYTES,
  );
}
