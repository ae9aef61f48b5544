// Loads a million hexahedra, with their faces and the quality check, from each format. Every load
// has a process of its own, so that the time includes start-up and the memory is the peak.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Mesh, writeMesh } from '../../dist/kernel/index.js';

const LOAD = `
  const { readMesh } = await import(${JSON.stringify(new URL('../../dist/kernel/index.js', import.meta.url))});
  const { faces } = await readMesh(process.argv[1]);
  const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
  const cpu = (userCPUTime + systemCPUTime) / 1e6;
  console.log(JSON.stringify({ faces: faces.count, bytes: 1024 * maxRSS, cpu }));`;

function load(file) {
  const start = Date.now();
  const output = execFileSync(process.execPath, ['--input-type=module', '-e', LOAD, file]);
  return { ...JSON.parse(output), seconds: (Date.now() - start) / 1000 };
}

/** A polycrystal whose coordinates all need 16 or 17 digits, which are the slowest to read. */
function polycrystal(cells, shape) {
  const data = Mesh.voronoi({ cells, grains: 200, seed: 1, shape }).asData();
  const vertices = data.vertices.map((x, at) => x + 1e-4 * Math.sin(at));
  return new Mesh({ ...data, vertices, faceGroups: data.faceGroups.filter(({ name }) => !name) });
}

function writeAbaqus({ vertices, vertexCount, elementVertices, elementCount }, file) {
  const rows = (count, values, width, shift) =>
    Array.from({ length: count }, (_, row) =>
      [row + 1, ...values.subarray(width * row, width * (row + 1)).map((x) => x + shift)].join(
        ', ',
      ),
    ).join('\n');
  const [nodes, elements] = [
    rows(vertexCount, vertices, 3, 0),
    rows(elementCount, elementVertices, 8, 1),
  ];
  writeFileSync(file, `*Node\n${nodes}\n*Element, type=C3D8\n${elements}\n`);
}

export default async function (report) {
  const folder = mkdtempSync(join(tmpdir(), 'grainbook-bench-'));
  async function measure(mesh, ending) {
    const file = join(folder, `mesh${ending}`);
    await (ending === '.inp' ? writeAbaqus : writeMesh)(mesh, file);
    const loaded = load(file);
    if (loaded.faces !== mesh.faces.count) throw new Error(`${file} was misread.`);
    return { ...loaded, megabytes: Math.round(statSync(file).size / 1e6) };
  }
  function reportLoad(name, { seconds, cpu, bytes, megabytes }) {
    const figure = `${seconds.toFixed(2)} s (CPU ${cpu.toFixed(2)} s), ${Math.round(bytes / 1e6)} MB`;
    report(`${name} (${megabytes} MB)`, figure, '5 s and 1 GB', seconds < 5 && bytes < 1e9);
  }
  try {
    const million = polycrystal([100, 100, 100]);
    const loads = {};
    for (const ending of ['.mesh', '.msh', '.vtu', '.inp']) {
      loads[ending] = await measure(million, ending);
      reportLoad(`1,000,000 hexahedra from ${ending}`, loads[ending]);
    }
    reportLoad(
      '998,250 tetrahedra from .msh',
      await measure(polycrystal([55, 55, 55], 'tetrahedron'), '.msh'),
    );
    const quarter = await measure(polycrystal([100, 50, 50]), '.mesh');
    const growth = loads['.mesh'].cpu / quarter.cpu;
    report(
      'CPU time for 4 times the elements (.mesh)',
      `${growth.toFixed(1)}×`,
      'at most 4.5×',
      growth <= 4.5,
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
