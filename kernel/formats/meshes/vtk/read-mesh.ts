import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { suggest } from '../../../base/suggest.ts';
import { referenceElement } from '../../../mesh/reference/shapes.ts';
import { buildWithAnnex } from '../annex.ts';
import { FaceTags, geometryOf, withoutStrayFaces, type Draft } from '../draft.ts';
import { fieldOn, joinedValues, type ElementValues } from '../element-values.ts';
import type { MeshFile, FormatOptions } from '../mesh-file.ts';
import { joined, welded } from '../weld.ts';
import { cellsOf, checkDegrees, type VtkCells, type VtkGrid } from './grid.ts';

/** What programs call the array of grain numbers, best first, in lower case with letters only. */
const GRAIN_ARRAYS = [
  /^grains?(ids?)?$/,
  /^(featureids?|attributes?|elset)$/,
  /^(materials?|mat)(ids?)?$/,
  /^(gmshphysical|cellentityids|meditref|celltags)$/,
  /^(objectid|(element)?blockids?|regions?(ids?)?|gmshgeometrical)$/,
];

const plainName = (name: string): string => name.toLowerCase().replace(/[^a-z]/g, '');

function grainArrayName({ cellArrays, file }: VtkGrid, chosen?: string): string | undefined {
  const names = [...cellArrays]
    .filter(([, { components }]) => components === 1)
    .map(([name]) => name);
  if (chosen === undefined) {
    return GRAIN_ARRAYS.flatMap((pattern) =>
      names.filter((name) => pattern.test(plainName(name))),
    )[0];
  }
  if (names.includes(chosen)) return chosen;
  throw new InputError(
    `it has no cell array '${chosen}' of single numbers. ${names.length > 0 ? suggest(chosen, names) : ''}`.trim(),
    { file },
  );
}

async function tagsOf(
  grid: VtkGrid,
  chosen?: string,
): Promise<((cell: number) => number) | undefined> {
  const name = grainArrayName(grid, chosen);
  if (name === undefined) return undefined;
  const tags = await grid.cellArrays.get(name)!.read();
  return (cell) => {
    if ((tags[cell] | 0) === tags[cell]) return tags[cell];
    throw new InputError(
      `cell ${cell} has ${tags[cell]} in the array '${name}', which is no grain number.`,
      { file: grid.file },
    );
  };
}

interface Piece {
  grid: VtkGrid;
  elements: VtkCells;
  faces: VtkCells;
}

/** The pieces that have elements of the highest dimension. A rank may have written none. */
function piecesOf(grids: VtkGrid[], file: string): Piece[] {
  const cells = grids.map(cellsOf);
  const dimension = [0, 1, 2, 3].findLastIndex((d) => cells.some((piece) => piece[d].count > 0));
  if (dimension < 1) throw new InputError('it has no cells that can be elements.', { file });
  return grids
    .map((grid, at) => ({ grid, elements: cells[at][dimension], faces: cells[at][dimension - 1] }))
    .filter(({ elements }) => elements.count > 0);
}

async function draftOf({ grid, elements, faces }: Piece, options: FormatOptions): Promise<Draft> {
  await checkDegrees(grid);
  const tagOf = await tagsOf(grid, options.grains);
  const tags = new FaceTags();
  for (let face = 0; tagOf && face < faces.count; face++) {
    const tag = tagOf(faces.numbers.data[face]);
    if (tag > 0) tags.add(tag, faces.corners(face));
  }
  const geometry = geometryOf(elements, grid.points);
  const wedge = referenceElement('wedge').code;
  return {
    ...geometry,
    attributes: elements.numbers.values().map(tagOf ?? (() => 1)),
    faceGroups: tags.groups(),
    describeElement: (element) => `cell ${elements.numbers.data[element]}`,
    // VTK's manual long showed its wedge as the mirror image of the one in its code.
    freelyWound: (element) => (geometry.shapes[element] === wedge ? 0 : undefined),
  };
}

/** Whether each cell has points of its own, as in MFEM's output and ours with a broken field. */
function isExploded({ elementVertices, vertices, shapes }: Draft): boolean {
  const uses = new Uint8Array(vertices.length / 3);
  return shapes.length > 1 && elementVertices.every((vertex) => uses[vertex]++ === 0);
}

async function valuesOf({ grid, elements }: Piece, name: string): Promise<ElementValues> {
  const onPoints = grid.pointArrays.get(name);
  const array = onPoints ?? grid.cellArrays.get(name);
  if (!array) throw new InputError(`it has no array '${name}'.`, { file: grid.file });
  const { components } = array;
  const all = await array.read();
  if (onPoints) {
    const { order } = elements;
    return { order, components, values: elements.interpolate(all, components, order) };
  }
  const values = new Float64Array(elements.count * components).map(
    (_, at) =>
      all[elements.numbers.data[Math.floor(at / components)] * components + (at % components)],
  );
  return { order: 0, components, values };
}

function arraysOf(pieces: Piece[]): Map<string, () => Promise<ElementValues>> {
  const { pointArrays, cellArrays } = pieces[0].grid;
  return new Map(
    [...pointArrays.keys(), ...cellArrays.keys()].map((name) => [
      name,
      async () => joinedValues(await Promise.all(pieces.map((piece) => valuesOf(piece, name)))),
    ]),
  );
}

/** The point and cell arrays of a grid's pieces, for a mesh that was read from another step. */
export const vtkArrays = (
  grids: VtkGrid[],
  file: string,
): Map<string, () => Promise<ElementValues>> => arraysOf(piecesOf(grids, file));

/** One mesh from the pieces of a grid, with its arrays as fields. */
export async function vtkMesh(
  grids: VtkGrid[],
  file: string,
  options: FormatOptions = {},
): Promise<MeshFile> {
  const pieces = piecesOf(grids, file);
  const drafts: Draft[] = [];
  for (const piece of pieces) drafts.push(await draftOf(piece, options));
  let draft = joined(
    drafts,
    pieces.map(({ grid }) => grid.file),
  );
  if (isExploded(draft)) draft = welded(draft);
  const [{ grid }] = pieces;
  if (grid.cellArrays.size > 0 && grainArrayName(grid, options.grains) === undefined) {
    const names = [...grid.cellArrays.keys()].slice(0, 12).join(', ');
    notice(
      `${file} is read as one grain. If one of its cell arrays (${names}) holds grain numbers, name it with { grains }.`,
    );
  }
  const onPoints = [...grid.pointArrays.keys()].find(
    (name) => GRAIN_ARRAYS[0].test(plainName(name)) || GRAIN_ARRAYS[1].test(plainName(name)),
  );
  if (onPoints && grainArrayName(grid, options.grains) === undefined) {
    notice(
      `${file}: its array '${onPoints}' is on the points and not on the cells, so it gives no grains.`,
    );
  }
  const annex = grids.length === 1 ? grids[0].annex : undefined;
  const found = buildWithAnnex(withoutStrayFaces(draft, file), annex, file);
  const fields = [...arraysOf(pieces)].map(
    ([name, read]) => [name, async () => fieldOn(found.mesh, await read(), name)] as const,
  );
  const turns = [...grid.cellArrays.keys()].find((name) =>
    /euler|quat|^ori(?:entations?)?$/i.test(name),
  );
  const unread =
    turns && !found.orientations
      ? [`its array '${turns}' states no convention, and is not read as orientations.`]
      : [];
  return { ...found, fields: new Map(fields), unread };
}
