// The [Mesh] table, and the grain map of a generated box.
import { InputError } from '../../base/errors.ts';
import { boolean, integer, list, positive } from '../../base/options.ts';
import { Mesh } from '../../mesh/mesh.ts';
import { TextScanner, readBytes } from '../text.ts';
import { noteSurplus, readNumbers } from './numbers.ts';
import type { Key, Section } from '../section.ts';

export interface DeckMesh {
  mesh: Mesh;
  order: number;
  /** The boundary attributes. Where two give one node a velocity, ExaConstit takes the later. */
  faces: number[];
  /** Throws an error at the place that gave some element this grain. */
  failAtGrain(grain: number, cause: string): never;
}

/** A key that names a file, and the name to use if it is left out. */
export interface FileKey {
  table: Section;
  key: Key;
  fallback?: string;
}

type Source = Omit<DeckMesh, 'order'>;

/** The order in which MFEM lists the faces of its box: bottom, top, left, right, front, back. */
const BOX_FACES = [1, 4, 2, 5, 3, 6];
const HIGHEST_ORDER = 8;

/** Runs `build`, and places its complaint at a key. */
function placedAt<T>(table: Section, key: Key, build: () => T): T {
  try {
    return build();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return table.fail(key, `is too large: ${error.message}`);
  }
}

function generateBox(box: Section, grainMap?: FileKey): Source {
  const size = box.get(['length', 'mxyz'], list(positive, 3));
  const cutsKey = ['ncuts', 'nxyz'];
  const cells = box.get(cutsKey, list(integer({ min: 1 }), 3));
  if (!grainMap) {
    const mesh = placedAt(box, cutsKey, () => Mesh.box({ cells, size }));
    return { mesh, faces: BOX_FACES, failAtGrain: (_, cause) => box.fail(cutsKey, cause) };
  }
  const file = grainMap.table.inputFile(grainMap.key, grainMap.fallback);
  const reason = `the grain map needs a grain for each of the ${cells.join(' × ')} cells of ${box.nameOf(cutsKey)}, before refinement`;
  const numbers = readNumbers(file, cells[0] * cells[1] * cells[2], reason, true);
  const { values, fail } = numbers;
  const bad = values.findIndex((grain) => grain < 1 || grain >= 2 ** 31);
  if (bad >= 0) fail(bad, `there is no grain ${values[bad]}: grains count from 1.`);
  noteSurplus(box, numbers, reason);
  return {
    mesh: placedAt(box, cutsKey, () => Mesh.box({ cells, size, grains: values })),
    faces: BOX_FACES,
    failAtGrain: (grain, cause) => fail(values.indexOf(grain), cause),
  };
}

/** For each attribute of an MFEM file, where its last boundary element stands in the list. */
function lastBoundaryElements(file: string): Map<number, number> {
  const places = new Map<number, number>();
  const bytes = readBytes(file);
  const start = bytes.indexOf('\nboundary');
  if (bytes.toString('latin1', 0, 9) !== 'MFEM mesh' || start < 0) return places;
  const scanner = new TextScanner(bytes.subarray(start), file);
  scanner.setSyntax({ comments: ['#'] });
  scanner.word();
  for (let left = scanner.integer(), place = 0; left > 0 && !scanner.atEnd(); left--) {
    places.set(scanner.integer(), place++);
    scanner.restOfLine();
  }
  return places;
}

async function loadMesh(table: Section): Promise<Source> {
  const file = table.inputFile('floc');
  const { readMesh } = await import('../meshes/read-mesh.ts');
  const mesh = await readMesh(file);
  if (mesh.dimension !== 3) {
    table.fail('floc', `names a ${mesh.dimension}-D mesh, but an options file needs a 3-D one.`);
  }
  const places = lastBoundaryElements(file);
  const faces = [...new Set(mesh.faces.attributes)]
    .filter((attribute) => attribute > 0)
    .sort((a, b) => (places.get(a) ?? a) - (places.get(b) ?? b));
  const failAtGrain = (grain: number, cause: string): never => {
    const element = mesh.attributes.indexOf(grain);
    throw new InputError(`element ${element} (counted from 0): ${cause}`, { file });
  };
  if (mesh.grains[0] < 1) {
    failAtGrain(mesh.grains[0], `there is no grain ${mesh.grains[0]}: grains count from 1.`);
  }
  return { mesh, faces, failAtGrain };
}

/** The refined mesh. A generated box without a `grainMap` is one grain. */
export async function readDeckMesh(table: Section, grainMap?: FileKey): Promise<DeckMesh> {
  const kinds = { auto: 'box', other: 'file', file: 'file', cubit: 'file', parallel: 'parts' };
  const kind = table.choice('type', kinds, 'other');
  table.skip('floc', 'Auto');
  if (kind === 'parts') {
    table.fail('type', 'cannot be "parallel": give the undivided mesh, with type = "file".');
  }
  if (table.has('Microstructure')) {
    table.fail(
      'Microstructure',
      "needs ExaConstit's grain generator. Give the mesh and orientations that it wrote instead.",
    );
  }
  if (table.or('periodicity', boolean, false)) {
    table.note('periodicity', 'is ignored, as in ExaConstit.');
  }
  const order = table.or(['order', 'p_refinement'], integer({ min: 1, max: HIGHEST_ORDER }), 1);
  const keys = [
    ['ref_ser', 'refine_serial'],
    ['ref_par', 'refine_parallel'],
  ];
  const [serial, parallel] = keys.map((key) => table.or(key, integer({ min: 0 }), 0));
  const source =
    kind === 'box' ? generateBox(table.required('Auto'), grainMap) : await loadMesh(table);
  const larger = keys[serial >= parallel ? 0 : 1];
  const mesh = placedAt(table, larger, () => source.mesh.refine(serial + parallel));
  return { ...source, mesh, order };
}
