import { subtract, vectorAt } from '../../../array/vector3.ts';
import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { DEGREE, fromAxisAngle, rotate } from '../../../crystal/rotation.ts';
import { BYTES_PER_ELEMENT, checkSize } from '../../../mesh/size-limit.ts';
import { quoted } from '../../text.ts';
import { buildMesh, inFile } from '../build.ts';
import { Cells } from '../cells.ts';
import { FaceTags, geometryOf, withoutStrayFaces, type Draft } from '../draft.ts';
import { concatenate, intList } from '../lists.ts';
import type { MeshFile } from '../mesh-file.ts';
import { crystalsOf } from './crystals.ts';
import { Deck, type Instance } from './deck.ts';
import { FACES, isPassedOver } from './element-types.ts';
import { grainsOf } from './grains.ts';
import { Sets, type Placed } from './sets.ts';

function placedPoints({ part, placement }: Instance): Float64Array {
  const points = part.points.values();
  for (const numbers of placement) {
    if (numbers.length <= 3) {
      points.forEach((x, at) => (points[at] = x + (numbers[at % 3] ?? 0)));
    } else if (numbers[6] !== 0) {
      const origin = vectorAt(numbers, 0);
      const turn = fromAxisAngle(subtract(vectorAt(numbers, 1), origin), numbers[6] * DEGREE);
      for (let point = 0; 3 * point < points.length; point++) {
        const turned = rotate(turn, subtract(vectorAt(points, point), origin));
        points.set(
          turned.map((x, axis) => x + origin[axis]),
          3 * point,
        );
      }
    }
  }
  return points;
}

/** The instances, or each part once if there is no assembly, and then what lies outside them. */
function place({ instances, parts, root }: Deck): Placed[] {
  const all = [
    ...(instances.length > 0 ? instances : parts.values()),
    { name: '', part: root, placement: [] },
  ];
  const next = { firstPoint: 0, firstCell: 0 };
  return all.map((instance) => {
    const placed = { ...instance, ...next };
    next.firstPoint += instance.part.nodeNumbers.length;
    next.firstCell += instance.part.cells.count;
    return placed;
  });
}

/** The cells of all instances, sorted into the mesh's elements and the cells that may be faces. */
class Model {
  readonly elements = new Cells();
  readonly faces = new Cells();
  /** For each cell, its index among the elements, or −1. */
  readonly elementOf = intList();
  /** For each cell, its index among the faces, or −1. */
  readonly faceOf = intList();

  constructor(
    readonly placed: Placed[],
    dimension: number,
  ) {
    for (const { part, firstPoint } of placed) {
      part.cells.layouts.forEach((layout, cell) => {
        const target = [this.elements, this.faces][dimension - layout.dimension] as
          Cells | undefined;
        this.elementOf.push(target === this.elements ? target.count : -1);
        this.faceOf.push(target === this.faces ? target.count : -1);
        target?.begin(layout);
        for (let local = 0; local < layout.size; local++) {
          const number = part.cells.node(cell, local);
          const point = part.nodeIndex.get(number);
          if (point < 0) {
            part
              .sourceOf(cell)
              .fail(
                `element ${part.elementNumbers.data[cell]} uses node ${number}, which does not exist.`,
                part.positions.data[cell],
              );
          }
          target?.nodes.push(firstPoint + point);
        }
      });
    }
  }

  describe(element: number, file: string): string {
    const index = this.elementOf.data.indexOf(element);
    const { part, firstCell } = this.placed.findLast(({ firstCell }) => firstCell <= index)!;
    const cell = index - firstCell;
    const source = part.sourceOf(cell);
    const where = `line ${source.lineAt(part.positions.data[cell])}${source.file === file ? '' : ` of ${source.file}`}`;
    return `element ${part.elementNumbers.data[cell]} (${where})`;
  }

  /** Each instance as a grain, for a model whose sets say nothing of grains. */
  instanceNumbers(): Int32Array {
    const numbers = concatenate(
      Int32Array,
      this.placed.map(({ part }, at) => new Int32Array(part.cells.count).fill(at + 1)),
    );
    return numbers.filter((_, cell) => this.elementOf.data[cell] >= 0);
  }
}

function faceTags(
  { elements, faces, elementOf, faceOf }: Model,
  sets: Sets,
  file: string,
): FaceTags {
  const tags = new FaceTags();
  for (const { name, members, isInternal } of sets.element.values()) {
    for (const cell of isInternal ? [] : members) {
      if (faceOf.data[cell] >= 0) tags.add(name, faces.corners(faceOf.data[cell]));
    }
  }
  const unnumbered = new Set<string>();
  for (const { definition, name, label, cells } of sets.surfaces) {
    const side = /^[SE](\d)$/.exec(label)?.[1];
    if (side === undefined) unnumbered.add(quoted(name));
    for (const cell of side === undefined ? [] : cells) {
      const element = elementOf.data[cell];
      if (element < 0) continue;
      const { shape } = elements.layouts[element];
      const locals =
        FACES[shape]?.[Number(side) - 1] ??
        definition.keyword.fail(`a ${shape} has no face ${label}.`);
      tags.add(
        name,
        locals.map((local) => elements.node(element, local)),
      );
    }
  }
  if (unnumbered.size > 0)
    notice(
      `${file}: surfaces that name no faces such as S1 are left out: ${[...unnumbered].join(', ')}.`,
    );
  return tags;
}

/** Tells of what a deck means and a mesh cannot hold. */
function noticeLosses({ constraints, elementTypes }: Deck, file: string): void {
  const passed = [...elementTypes].filter(isPassedOver);
  const axisymmetric = [...elementTypes].find((type) => /^[DA]?CG?AX/.test(type));
  if (passed.length > 0) notice(`${file}: its ${passed.join(' and ')} elements are left out.`);
  if (axisymmetric) {
    notice(`${file}: its ${axisymmetric} elements are axisymmetric, but are read as a plane mesh.`);
  }
  if (constraints.size > 0) {
    notice(
      `${file}: its ${[...constraints].join(' and ')} is not read, so the nodes that it joins stay apart.`,
    );
  }
}

export function readAbaqusMesh(bytes: Buffer, file: string): MeshFile {
  const deck = new Deck(bytes, file);
  const placed = place(deck);
  const last = placed.at(-1)!;
  inFile(file, () =>
    checkSize(
      'Its instances',
      Math.max(last.firstCell, last.firstPoint),
      'elements or nodes',
      BYTES_PER_ELEMENT,
    ),
  );
  const dimension = placed.reduce(
    (highest, { part }) =>
      part.cells.layouts.reduce((d, layout) => Math.max(d, layout.dimension), highest),
    0,
  );
  if (dimension === 0)
    throw new InputError('it has no elements: no *ELEMENT of a solid, plane or shell type.', {
      file,
    });
  const model = new Model(placed, dimension);
  const sets = new Sets(placed);
  const elementSets = [...sets.element.values()]
    .map((set) => ({
      ...set,
      hasSection: sets.sections.has(set),
      section: sets.sections.get(set),
      elements: set.members
        .map((cell) => model.elementOf.data[cell])
        .filter((element) => element >= 0),
    }))
    .filter(
      ({ elements, isInternal, hasSection }) => elements.length > 0 && (hasSection || !isInternal),
    );
  const draft: Draft = {
    ...geometryOf(model.elements, concatenate(Float64Array, placed.map(placedPoints))),
    attributes: grainsOf(elementSets, model.elements.count, file) ?? model.instanceNumbers(),
    elementSets: elementSets
      .filter(({ isInternal }) => !isInternal)
      .map(({ name, elements }) => [name, elements]),
    vertexSets: [...sets.node.values()]
      .filter(({ isInternal }) => !isInternal)
      .map(({ name, members }) => [name, members]),
    faceGroups: faceTags(model, sets, file).groups(),
    describeElement: (element) => model.describe(element, file),
  };
  const mesh = buildMesh(model.faces.count > 0 ? withoutStrayFaces(draft, file) : draft, file);
  noticeLosses(deck, file);
  return { mesh, ...crystalsOf(mesh, elementSets, deck, file) };
}
