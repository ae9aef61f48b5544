import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import type { Field } from '../../../fem/field.ts';
import { quoted, TextScanner } from '../../text.ts';
import { buildWithAnnex } from '../annex.ts';
import { geometryOf, withoutStrayFaces, type Draft, type FaceTags } from '../draft.ts';
import { fieldOn } from '../element-values.ts';
import type { FormatOptions, MeshFile } from '../mesh-file.ts';
import { grainsAndSets, taggedFaces, vertexSetsOf } from './groups.ts';
import { GmshInput } from './input.ts';
import { GmshModel } from './model.ts';
import { NeperSections } from './neper.ts';
import { joinPeriodic } from './periodic.ts';
import { explainRefusal } from './refusals.ts';
import { VERSION_2_SECTIONS } from './version2.ts';
import { VERSION_4_SECTIONS } from './version4.ts';

export const ANNEX_SECTION = 'Grainbook';
/** Sections that change nothing in a mesh, its sets or its crystals. */
const NEEDLESS =
  /^(?:Comments|Domain|Topology|Periodicity|NodePartitions|ElsetCrySym|GhostElements|Parametrizations|InterpolationScheme)$/;

function readPhysicalNames({ input: { scanner }, names }: GmshModel): void {
  for (let left = scanner.count('names'); left > 0; left--) {
    const ofDimension =
      names[scanner.integer('a dimension')] ?? scanner.fail('a dimension must be from 0 to 3.');
    const tag = scanner.integer('the number of a physical group');
    const name = scanner.restOfLine().replace(/^"(.*)"$/, '$1');
    if (name) ofDimension.set(tag, name);
  }
}

/** The text of a section, moving to its end mark. */
function skipSection(scanner: TextScanner, name: string): Buffer {
  const start = scanner.position;
  const end = scanner.bytes.indexOf(`$End${name}`, start);
  if (end < 0) scanner.fail(`the section $${name.slice(0, 40)} has no end. Is the file cut short?`);
  scanner.position = end;
  return scanner.bytes.subarray(start, end);
}

function readSections(scanner: TextScanner): {
  model: GmshModel;
  neper: NeperSections;
  annex?: string;
} {
  while (scanner.accept('$Comments')) {
    skipSection(scanner, 'Comments');
    scanner.word();
  }
  scanner.expect('$MeshFormat');
  const model = new GmshModel(new GmshInput(scanner));
  scanner.expect('$EndMeshFormat');
  const neper = new NeperSections(model);
  const sections = model.input.version === 2 ? VERSION_2_SECTIONS : VERSION_4_SECTIONS;
  let annex: string | undefined;
  const unknown = new Set<string>();
  while (!scanner.atEnd()) {
    // gmsh passes over any text between sections.
    if (!scanner.peek()!.startsWith('$')) {
      scanner.skipLine();
      continue;
    }
    const name = scanner.word().slice(1);
    const read =
      name === 'PhysicalNames'
        ? readPhysicalNames
        : (sections.get(name) ?? neper.readers.get(name));
    if (read) read(model);
    else if (name === ANNEX_SECTION) annex = skipSection(scanner, name).toString();
    else {
      skipSection(scanner, name);
      if (!NEEDLESS.test(name)) unknown.add(quoted(`$${name}`));
    }
    // Neper's manual ends $ElsetOrientations with this shorter mark.
    if (!scanner.accept('$EndOrientations')) scanner.expect(`$End${name}`);
  }
  if (unknown.size > 0) {
    notice(
      `${scanner.file}: these sections are not read: ${[...unknown].slice(0, 10).join(', ')}.`,
    );
  }
  return { model, neper, annex };
}

function addNeperFaces(
  tags: FaceTags,
  neper: NeperSections,
  { vertices, elementVertices }: Draft,
): void {
  if (neper.faceSets.size === 0) return;
  const isVertex = new Uint8Array(vertices.length / 3);
  for (const vertex of elementVertices) isVertex[vertex] = 1;
  for (const [name, faces] of neper.faceSets) {
    for (const nodes of faces)
      tags.add(
        name,
        nodes.filter((node) => isVertex[node]),
      );
  }
}

/** What FEPX's results need of their mesh file, besides the mesh. */
export interface GmshFile extends MeshFile {
  neperVersion?: string;
  /** The coordinates of all nodes, in the order of the file. */
  points: Float64Array;
  /** The field with these values at those nodes. */
  nodeField(values: Float64Array, components: number, name?: string): Field;
}

export function readGmshMesh(bytes: Buffer, file: string, options: FormatOptions = {}): GmshFile {
  const { model, neper, annex } = readSections(new TextScanner(bytes, file));
  const dimension = model.elements.findLastIndex(({ count }) => count > 0);
  if (dimension < 1)
    throw new InputError('it has no elements. Was it saved before meshing?', { file });
  const elements = model.elements[dimension];
  const { numbers, positions, regions, regionIndices } = elements;
  let draft: Draft = {
    ...geometryOf(elements, model.points.values()),
    ...grainsAndSets(model, dimension),
    vertexSets: new Map([...vertexSetsOf(model, dimension - 1), ...neper.vertexSets]),
    describeElement: (element) =>
      `element ${numbers.data[element]} (${model.input.place(positions.data[element])})`,
  };
  // A plane surface faces up or down as its outline happens to run.
  if (dimension < 3) draft.freelyWound = (element) => regions[regionIndices.data[element]].entity;

  // Neper tags every face of its tessellation. Those numbers are of no use to boundary conditions,
  // so only their names are kept, and the sides of the box get the usual attributes.
  const isNeper = neper.version !== undefined || model.names[0].get(1) === 'ver1';
  const tags = taggedFaces(model, dimension - 1, !isNeper);
  addNeperFaces(tags, neper, draft);
  draft = withoutStrayFaces({ ...draft, faceGroups: tags.groups() }, file);
  if (model.periodicPairs.length > 0 && options.periodic !== false) {
    draft = joinPeriodic(draft, model.periodicPairs.values(), file);
  }
  let found: MeshFile;
  try {
    found = buildWithAnnex(draft, annex, file);
  } catch (error) {
    explainRefusal(error, model, dimension, isNeper);
  }
  const { order } = found.mesh;
  return {
    ...found,
    ...neper.crystals(elements, found.mesh.grains),
    neperVersion: neper.version,
    points: draft.vertices,
    nodeField: (values, components, name) =>
      fieldOn(
        found.mesh,
        { order, components, values: elements.interpolate(values, components, order) },
        name,
      ),
  };
}
