// MFEM's VisIt collection: a root file of JSON for each cycle, and a mesh and fields for each rank.
import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { string } from '../../../base/options.ts';
import { checkConnectivity, type Connectivity } from '../../../mesh/mesh-data.ts';
import { buildMesh, inFile } from '../../meshes/build.ts';
import { joinedValues } from '../../meshes/element-values.ts';
import { MFEM_SYNTAX, scanMfemMesh } from '../../meshes/mfem/read-mesh.ts';
import { scanGridFunction } from '../../meshes/mfem/values.ts';
import { joined } from '../../meshes/weld.ts';
import { TextScanner, readText } from '../../text.ts';
import { cyclesWith, numberedFiles } from '../cycle-files.ts';
import { positionsOf, type Frame, type FrameArray, type Series } from '../series.ts';

interface Root {
  grainbook?: string;
  dsets: {
    main: {
      cycle?: number;
      time?: number;
      domains: number;
      mesh: { path: string };
      fields?: Record<string, { path: string }>;
    };
  };
}

function readRoot(file: string): Root {
  const text = readText(file);
  let root: Root | undefined;
  try {
    root = JSON.parse(text);
  } catch (error) {
    throw new InputError(`it is not valid JSON (${(error as Error).message}).`, { file });
  }
  if (root?.dsets?.main?.mesh) return root;
  throw new InputError('it has no dsets/main/mesh, as the root of a VisIt collection must.', {
    file,
  });
}

function scanQuadratureFunction(scanner: TextScanner): FrameArray {
  for (const word of ['Type:', 'default_quadrature', 'Order:']) scanner.expect(word);
  const exactness = scanner.integer();
  scanner.expect('VDim:');
  const components = scanner.integer();
  const values: number[] = [];
  while (!scanner.atEnd()) values.push(scanner.fieldValue());
  return { order: 0, exactness, components, values: Float64Array.from(values) };
}

/** Undefined for a kind of finite element that we do not have, so that the rest can be read. */
function readField(files: string[], pieces: Connectivity[]): FrameArray | undefined {
  const parts: FrameArray[] = [];
  for (const [rank, piece] of pieces.entries()) {
    const scanner = TextScanner.open(files[rank], MFEM_SYNTAX);
    const foreign = /FiniteElementCollection: *((?:ND|RT)\w*)/.exec(
      scanner.bytes.toString('latin1', 0, 200),
    );
    if (foreign)
      return void notice(`${files[rank]} is left out: ${foreign[1]} elements are not supported.`);
    parts.push(
      scanner.accept('QuadratureSpace')
        ? scanQuadratureFunction(scanner)
        : scanGridFunction(scanner, piece),
    );
  }
  return inFile(files[0], () => joinedValues(parts));
}

function readFrame(file: string): Frame {
  const { dsets, grainbook } = readRoot(file);
  const { cycle = 0, time = NaN, domains, mesh, fields } = dsets.main;
  const filesOf = (part: { path: string }, name: string): string[] =>
    numberedFiles(
      file,
      inFile(file, () => string(part?.path, `the path of ${name}`)),
      domains,
    );
  const meshFiles = filesOf(mesh, 'the mesh');
  const drafts = meshFiles.map((each) => scanMfemMesh(TextScanner.open(each, MFEM_SYNTAX)));
  const pieces = drafts.map((draft, rank) =>
    inFile(meshFiles[rank], () => checkConnectivity(draft)),
  );
  const arrays = new Map<string, FrameArray>();
  for (const [name, field] of Object.entries(fields ?? {})) {
    const files = filesOf(field, name);
    if (files.length !== pieces.length)
      throw new InputError(`${name} lacks a file for each rank.`, { file });
    const array = readField(files, pieces);
    if (array) arrays.set(name, array);
  }
  return {
    ...{ file, cycle: Math.max(0, cycle), time, arrays, origin: grainbook },
    mesh: () => buildMesh(joined(drafts, meshFiles), meshFiles[0]),
    positions: inFile(file, () => joinedValues(drafts.map(positionsOf))),
  };
}

export function visitSeries(root: string): Series {
  return cyclesWith(root).map(({ cycle, file }) => ({ cycle, read: async () => readFrame(file) }));
}
