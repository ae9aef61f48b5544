import { notice } from '../../../base/notice.ts';
import { checkConnectivity, type Connectivity } from '../../../mesh/mesh-data.ts';
import { MAX_ORDER } from '../../../mesh/reference/basis.ts';
import { gaussRule } from '../../../mesh/reference/gauss.ts';
import { REFERENCE_ELEMENTS } from '../../../mesh/reference/shapes.ts';
import { quoted, TextScanner } from '../../text.ts';
import { buildMesh, inFile } from '../build.ts';
import type { Draft } from '../draft.ts';
import { fieldOn, gather, joinedValues, type ElementValues } from '../element-values.ts';
import type { MeshFile } from '../mesh-file.ts';
import { joined } from '../weld.ts';
import { MFEM_SYNTAX, scanMfemMesh } from './read-mesh.ts';
import { fromMfemOrder, scanGridFunction, scanValues } from './values.ts';

const COMMAND = /^(?:mesh|solution|quadrature|(v?)fem([23])d(_gf)?_data(?:_keys)?)$/;

/** Values at Gauss points are those of a discontinuous field with its nodes there. */
function scanQuadratureFunction(scanner: TextScanner, mesh: Connectivity): ElementValues {
  for (const word of ['QuadratureSpace', 'Type:', 'default_quadrature', 'Order:'])
    scanner.expect(word);
  const exactness = scanner.integer('an order');
  const order = exactness >> 1;
  if (order < 0 || order > MAX_ORDER)
    scanner.fail(`the order of the quadrature cannot be ${exactness}.`);
  if (order > 0 && mesh.shapes.some((code) => REFERENCE_ELEMENTS[code].factors[0] > 1)) {
    scanner.fail(
      'values at the quadrature points of triangles, tetrahedra or wedges are not supported.',
    );
  }
  scanner.expect('VDim:');
  const components = Math.max(1, scanner.count('components'));
  scanner.checkCount(
    mesh.shapes.length * (order + 1) ** REFERENCE_ELEMENTS[mesh.shapes[0]].dimension,
    'values',
  );
  const collection = { name: '', continuous: false, order, spacing: gaussRule(order + 1).points };
  return fromMfemOrder(mesh, collection, components, (count) =>
    scanValues(scanner, count, components, false),
  );
}

/** Reads the field that follows a command's mesh. */
function scanField(scanner: TextScanner, command: string, draft: Draft): ElementValues {
  const mesh = inFile(scanner.file, () => checkConnectivity(draft));
  if (command === 'quadrature') return scanQuadratureFunction(scanner, mesh);
  const [, isVector, dimension, isGridFunction] = COMMAND.exec(command)!;
  if (command === 'solution' || isGridFunction) return scanGridFunction(scanner, mesh);
  const components = isVector ? Number(dimension) : 1;
  const values = scanValues(scanner, mesh.vertexCount, components, true);
  return {
    order: 1,
    components,
    continuous: true,
    values: gather(values, components, mesh.elementVertices),
  };
}

/** Moves to the next line that begins a mesh or a rank's piece of one, past keys and the like. */
function findCommand(scanner: TextScanner): boolean {
  while (!scanner.atEnd() && scanner.peek() !== 'parallel' && !COMMAND.test(scanner.peek()!))
    scanner.skipLine();
  return !scanner.atEnd();
}

/** The first mesh and field of a stream that GLVis saved. */
export function readGlvisStream(bytes: Buffer, file: string): MeshFile {
  const scanner = new TextScanner(bytes, file, MFEM_SYNTAX);
  const pieces: { draft: Draft; values?: ElementValues }[] = [];
  for (let ranks = 1; pieces.length < ranks; findCommand(scanner)) {
    if (scanner.accept('parallel'))
      [ranks] = scanner.integers(2, 'the number of ranks, and a rank');
    const command = scanner.word('a command such as solution');
    if (!COMMAND.test(command)) scanner.fail(`the command ${quoted(command)} is not supported.`);
    const draft = scanMfemMesh(scanner, command.includes('d_data'));
    pieces.push({
      draft,
      values: command === 'mesh' ? undefined : scanField(scanner, command, draft),
    });
  }
  if (!scanner.atEnd()) notice(`${file} holds several frames, of which the first is read.`);
  const drafts = pieces.map(({ draft }) => draft);
  const mesh = buildMesh(
    joined(
      drafts,
      drafts.map(() => file),
    ),
    file,
  );
  const values = pieces.flatMap((piece) => piece.values ?? []);
  if (values.length < pieces.length) return { mesh };
  return {
    mesh,
    fields: new Map([
      ['solution', () => inFile(file, () => fieldOn(mesh, joinedValues(values), 'solution'))],
    ]),
  };
}
