import { type Sheet, undeformedPositions } from '../../fem/tessellation/sheet.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import type { Surface } from '../payload.ts';
import { type AnyTable, WireTable } from '../tables.ts';
import type { Coloring } from './coloring.ts';
import type { Part } from './geometry.ts';
import { Memo } from './memo.ts';

/** A part's tables live as long as the part, so that only what has changed is sent again. */
const memos = new WeakMap<Part, Memo>();
/** The faces of a body, and so their undeformed positions, outlive the parts of each step. */
const memosOfFaces = new WeakMap<Int32Array, Memo>();

export interface Packed {
  surface: Surface;
  tables: AnyTable[];
  values?: Float32Array;
}

export interface Finish {
  grainBoundaries: boolean;
  /** Draws the folds of a solid, which show its shape where no light does. */
  outlined: boolean;
  lit: boolean;
}

function undeformedOf({ sheet, placement }: Part): AnyTable | undefined {
  if (!placement?.displacement) return undefined;
  if (!memosOfFaces.has(sheet.elements)) memosOfFaces.set(sheet.elements, new Memo());
  return memosOfFaces
    .get(sheet.elements)!
    .keep(
      'undeformed',
      [sheet.size, ...placement.origin],
      () => new WireTable({ position: undeformedPositions(sheet as Sheet, placement) }),
    );
}

/** A part as the payload describes it. */
export function pack(part: Part, mesh: Mesh, coloring: Coloring, finish: Finish): Packed {
  const { grainBoundaries, outlined, lit } = finish;
  if (!memos.has(part)) memos.set(part, new Memo());
  const memo = memos.get(part)!;
  const { role, sheet, marks } = part;
  const isColored = role === 'body' || role === 'cap';
  const shape = memo.keep('shape', [], () => ({
    triangles: new WireTable({ corner: sheet.triangles }),
    local: new WireTable({ local: sheet.local ?? new Float32Array(3 * sheet.size) }),
    positions: new WireTable({ position: sheet.positions }),
  }));
  const scalar = isColored ? coloring.scalar : undefined;
  const values = memo.keep(
    'values',
    [scalar],
    () => scalar && new WireTable({ value: sheet.sample!(scalar) }),
  );
  const colorOf = isColored ? coloring.colorOf : undefined;
  const patches = memo.keep('patches', [colorOf, grainBoundaries, outlined], () => {
    const { elements } = sheet;
    const outline =
      role === 'ghost' || mesh.dimension === 2 || outlined ? marks?.outline : undefined;
    const borders =
      grainBoundaries && (isColored || mesh.dimension === 2) ? marks?.grainBoundaries : undefined;
    const color = part.colors ?? new Int32Array(elements.length).fill(-1);
    for (let patch = 0; colorOf && patch < color.length; patch++) {
      color[patch] =
        elements[patch] === elements[patch - 1] ? color[patch - 1] : colorOf(elements[patch]);
    }
    return new WireTable({
      element: elements,
      grain: elements.map((element) => mesh.attributes[element]),
      color,
      bold: elements.map((_, patch) => (outline?.[patch] ?? 0) | (borders?.[patch] ?? 0)),
    });
  });
  const undeformed = isColored ? undeformedOf(part) : undefined;
  return {
    surface: {
      role,
      isLit: role === 'glyph' ? mesh.spaceDimension === 3 : lit && isColored,
      sides: (marks && sheet.sides) ?? [],
      triangles: shape.triangles.key,
      local: shape.local.key,
      positions: shape.positions.key,
      undeformed: undeformed?.key,
      values: values?.key,
      patches: patches.key,
    },
    tables: [...Object.values(shape), patches, ...[values, undeformed].filter((table) => !!table)],
    values: values?.columns.value,
  };
}
