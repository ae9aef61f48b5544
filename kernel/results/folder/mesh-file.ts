// The mesh's way into its file and out of it.
import { isDeepStrictEqual } from 'node:util';
import { Mesh } from '../../mesh/mesh.ts';
import { meshDataOf, meshToTree } from '../collection/mesh-tree.ts';
import { BufferView, DataGroup } from '../collection/tree.ts';
import type { Body } from '../run.ts';
import type { Column, PlainTable } from '../table.ts';
import { decodeArrow, encodeArrow } from './arrow-file.ts';

/** The phases of the elements are found when they are asked for, since that builds the mesh. */
export function bodyOf(mesh: Mesh, grainPhases?: ArrayLike<number>): Body {
  let known: Int32Array | undefined;
  return {
    mesh,
    grainPhases,
    get elementPhases(): Int32Array {
      return (known ??= mesh.attributes.map((grain) => grainPhases?.[grain - 1] ?? 1));
    },
  };
}

/** The mesh's Blueprint tree: each view is a column, and the other leaves are metadata. */
function treeTable({ mesh, elementPhases }: Body): PlainTable {
  const phase = { association: 'element', topology: 'mesh', values: elementPhases };
  const leaves = meshToTree(mesh).set('fields/phase', phase).leaves();
  const columns = leaves.flatMap(([name, leaf]) =>
    leaf instanceof BufferView ? { name, values: leaf.toArray() } : [],
  );
  const others = Object.fromEntries(leaves.filter(([, leaf]) => !(leaf instanceof BufferView)));
  return { columns, metadata: { leaves: JSON.stringify(others) } };
}

/** What a mesh on a grid is made from. Each of its arrays is a column. */
function recipeTable({ mesh, grainPhases }: Body): PlainTable {
  const phases = mesh.grains.map((grain) => grainPhases?.[grain - 1] ?? 1);
  const columns: Column[] = [{ name: 'phases', values: phases }];
  const recipe = JSON.stringify(mesh.recipe, (name, value) => {
    if (!value?.subarray) return value;
    columns.push({ name, values: value.subarray(0, value.length) });
    return { column: name };
  });
  return { columns, metadata: { recipe } };
}

/** Ranks store a mesh that has a recipe as that, so that none has to build it. */
export function encodeBody(body: Body, isOnRanks: boolean): Uint8Array[] {
  return encodeArrow(isOnRanks && body.mesh.recipe ? recipeTable(body) : treeTable(body), 'lists');
}

export function decodeBody({ columns, metadata }: PlainTable): Body {
  const arrays = new Map(columns.map(({ name, values }) => [name, values.slice()]));
  if (metadata.recipe) {
    const revive = (_: string, value: { column?: string }): unknown =>
      value?.column ? arrays.get(value.column) : value;
    const mesh = Mesh.fromRecipe(JSON.parse(metadata.recipe, revive));
    const grainPhases = new Int32Array(mesh.grains.at(-1)!);
    mesh.grains.forEach((grain, row) => (grainPhases[grain - 1] = arrays.get('phases')![row]));
    return bodyOf(mesh, grainPhases);
  }
  const tree = new DataGroup(JSON.parse(metadata.leaves!));
  for (const [name, values] of arrays) tree.set(name, values);
  const elementPhases = tree.view('fields/phase/values').toArray() as Int32Array;
  return { mesh: new Mesh(meshDataOf(tree)), elementPhases };
}

/** The keys of a recipe that has travelled are in another order. */
const unordered = ({ columns, metadata }: PlainTable): object => ({
  recipe: JSON.parse(metadata.recipe!),
  arrays: Object.fromEntries(columns.map(({ name, values }) => [name, values])),
});

/** By content, since another version may frame the same arrays in other bytes. */
export function holdsBody(stored: PlainTable, body: Body): boolean {
  const asStored = (table: PlainTable): PlainTable =>
    decodeArrow(Buffer.concat(encodeArrow(table, 'lists')));
  if (stored.metadata.recipe && body.mesh.recipe)
    return isDeepStrictEqual(unordered(stored), unordered(asStored(recipeTable(body))));
  const tree = stored.metadata.recipe ? asStored(treeTable(decodeBody(stored))) : stored;
  return isDeepStrictEqual(tree, asStored(treeTable(body)));
}
