// Building, checking and using large meshes. Reading them from files is timed apart.
import { Domain, Field, Mesh, WeakForm } from '../../dist/kernel/index.js';

const secondsSince = (start) => Number(process.hrtime.bigint() - start) / 1e9;

function timed(work) {
  globalThis.gc?.();
  const start = process.hrtime.bigint();
  const result = work();
  return { result, seconds: secondsSince(start) };
}

export default async function benchmark(report) {
  const time = (name, work) => {
    const { result, seconds } = timed(work);
    report(name, `${seconds.toPrecision(2)} s`);
    return result;
  };
  time('first 5³ box, refined once', () => Mesh.box({ cells: [5, 5, 5] }).refine());

  for (const [shape, counts] of [
    ['hexahedron', [50, 100]],
    ['tetrahedron', [28, 56]],
  ]) {
    const [small, large] = counts.map((n) => {
      const data = Mesh.box({ cells: [n, n, n], shape }).asData();
      const { result, seconds } = timed(() => new Mesh(data).checkQuality());
      return { seconds, count: result.elementCount };
    });
    const name = `${large.count} of shape ${shape}, faces and check`;
    report(name, `${large.seconds.toFixed(2)} s`, '5 s', large.seconds < 5);
    report(
      '  time against an eighth of the elements',
      `${(large.seconds / small.seconds).toFixed(1)}×`,
    );
  }

  time('refining 50³ hexahedra', () => Mesh.box({ cells: [50, 50, 50] }).refine());
  time('refining 28³ × 6 tetrahedra', () =>
    Mesh.box({ cells: [28, 28, 28], shape: 'tetrahedron' }).refine(),
  );
  const mesh = time('Voronoi, 100³ cells and 5,000 grains', () =>
    Mesh.voronoi({ cells: [100, 100, 100], grains: 5000 }),
  );
  time('  its grain-boundary area', () =>
    Domain.ofInteriorFaces(mesh, ({ grains }) => grains[0] !== grains[1]).measure(),
  );
  const field = time('  a linear field on it', () => Field.project(mesh, {}, ([x, y]) => x * y));
  time('  its mean', () => field.mean());
  time('  its spatial index', () => field.at([0, 0, 0]));
  time('  100,000 point values', () => {
    for (let i = 1; i <= 1e5; i++) field.at([(i * 0.618) % 1, (i * 0.4142) % 1, i / 1e5]);
  });
  const flat = Mesh.rectangle({ cells: [160, 128] });
  time('order-6 field on 20,480 quadrilaterals', () =>
    Field.project(flat, { order: 6 }, ([x, y]) => Math.sin(x * y)),
  );

  const block = Mesh.box({ cells: [32, 32, 32] });
  const start = process.hrtime.bigint();
  await WeakForm.on(block)
    .add(Domain.ofElements(block), ({ gradU }) => ({ gradV: gradU.mul(2) }))
    .add(Domain.ofBoundary(block, 'xmax'), () => ({ v: -1 }))
    .fix(Domain.ofBoundary(block, 'xmin'), 300)
    .solve();
  report(
    'heat conduction by a weak form, 32³ hexahedra',
    `${secondsSince(start).toPrecision(2)} s`,
  );
}
