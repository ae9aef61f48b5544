// One synthetic map in the binary EBSD formats, laid out as their specifications say.
import { join } from 'node:path';
import { File, ready } from 'h5wasm/node';
import { savedAs } from '../../support/files.ts';
import { scratchFolder } from '../../support/scratch.ts';

/** 3 × 2 points, 0.5 apart: a cubic grain, a hexagonal one, and a point that was not indexed. */
const PHASES = [1, 1, 2, 1, 0, 2];
const ANGLES = PHASES.map((phase) =>
  [
    [0, 0, 0],
    [10, 20, 30],
    [100, 50, 45],
  ][phase].map((angle) => (angle * Math.PI) / 180),
);

export function savedProject(folder = scratchFolder()) {
  const phase = (k: number, name: string, c: number, laue: number, group: number) =>
    `[Phase${k}]\nStructureName=${name}\na=3\nb=3\nc=${c}\nLaueGroup=${laue}\nSpaceGroup=${group}\n`;
  const project =
    '[Job]\nGridDistX=0,5\nGridDistY=0,5\nxCells=3\nyCells=2\n' +
    '[Fields]\nCount=5\nField1=7\nField2=3\nField3=4\nField4=5\nField5=12\n[Phases]\nCount=2\n' +
    phase(1, 'Beta', 3, 11, 229) +
    phase(2, 'Alpha', 4.8, 9, 194);
  const records = PHASES.map((number, point) =>
    Buffer.concat([
      Buffer.of(number, 99),
      Buffer.from(Float32Array.of(...ANGLES[point], 7).buffer),
    ]),
  );
  savedAs('map.CRC', Buffer.concat(records), folder);
  return savedAs('map.cpr', project.replaceAll('\n', '\r\n'), folder);
}

async function savedHdf5(name: string, datasets: object, folder: string) {
  await ready;
  const file = new File(join(folder, name), 'w');
  const fill = (group, entries: object) => {
    for (const [key, data] of Object.entries(entries)) {
      if (data.constructor === Object) fill(group.create_group(key), data);
      else group.create_dataset({ name: key, data });
    }
  };
  fill(file, datasets);
  file.close();
  return join(folder, name);
}

export function savedH5oina(folder = scratchFolder(), more = {}) {
  const phase = (name: string, c: number, laue: number) => ({
    'Phase Name': [name],
    'Lattice Dimensions': Float32Array.of(3, 3, c),
    'Laue Group': Int32Array.of(laue),
  });
  const Header = {
    ...{ 'X Cells': Int32Array.of(3), 'Y Cells': Int32Array.of(2) },
    ...{ 'X Step': Float32Array.of(0.5), 'Y Step': Float32Array.of(0.5) },
    Phases: { 1: phase('Beta', 3, 11), 2: phase('Alpha', 4.8, 9) },
  };
  const Data = { Phase: Uint8Array.from(PHASES), Euler: Float32Array.from(ANGLES.flat()) };
  return savedHdf5('map.h5oina', { 1: { EBSD: { Header, Data }, ...more } }, folder);
}

/** EDAX lays x along a, where Oxford's φ₂ is 30° larger. The last place of the grid has no point. */
export function savedEdax(folder = scratchFolder(), names = ['Scan 1']) {
  const phase = (name: string, c: number, code: number) => ({
    MaterialName: [name],
    Symmetry: Int32Array.of(code),
    'Lattice Constant a': Float32Array.of(3),
    'Lattice Constant c': Float32Array.of(c),
  });
  const column = (value: (point: number) => number) =>
    Float32Array.from([...PHASES.keys()].map(value).concat(-1111111));
  const Data = {
    Phi1: column((p) => ANGLES[p][0]),
    Phi: column((p) => ANGLES[p][1]),
    Phi2: column((p) => ANGLES[p][2] - (PHASES[p] === 2 ? Math.PI / 6 : 0)),
    'X Position': column((p) => (p % 3) / 2),
    'Y Position': column((p) => Math.floor(p / 3) / 2),
    CI: column((p) => (PHASES[p] ? 0.9 : -1)),
    Phase: column((p) => PHASES[p]),
  };
  const Header = {
    Phase: { 1: phase('Beta', 3, 43), 2: phase('Alpha', 4.8, 62) },
    'Coordinate System': { ID: Int32Array.of(3) },
  };
  return savedHdf5(
    'map.h5',
    Object.fromEntries(names.map((name) => [name, { EBSD: { Header, Data } }])),
    folder,
  );
}
