// The orientations and phases of an Abaqus model's grains, as far as its sections and sets give them.
import { cross, norm, subtract, vectorAt, type Vector3 } from '../../../array/vector3.ts';
import { notice } from '../../../base/notice.ts';
import { Orientations } from '../../../crystal/orientations.ts';
import {
  DEGREE,
  fromAxisAngle,
  fromMatrix,
  multiply,
  type Quaternion,
} from '../../../crystal/rotation.ts';
import type { Mesh } from '../../../mesh/mesh.ts';
import { quoted } from '../../text.ts';
import type { MeshFile } from '../mesh-file.ts';
import type { Deck, LocalAxes } from './deck.ts';
import type { Candidate } from './grains.ts';
import type { Section } from './sets.ts';

/** A grain's number is its index in a list, so gaps between the numbers take up room. */
const LARGEST_GAP = 2 ** 20;

/** The rotation whose columns are the local axes; undefined unless points give one for all elements. */
function rotationOf({ keyword: { parameters }, lines }: LocalAxes): Quaternion | undefined {
  const isPlain =
    /^(?:RECTANGULAR)?$/i.test(parameters.get('SYSTEM') ?? '') &&
    /^(?:COORDINATES)?$/i.test(parameters.get('DEFINITION') ?? '');
  const [points = [], [axis = 1, angle = 0] = []] = lines;
  if (!isPlain || points.length < 6 || ![1, 2, 3].includes(axis || 1)) return undefined;
  const origin = vectorAt([...points.slice(6), 0, 0, 0], 0);
  const x = subtract(vectorAt(points, 0), origin);
  const z = cross(x, subtract(vectorAt(points, 1), origin));
  const axes = [x, cross(z, x), z].map((each) => each.map((value) => value / norm(each)));
  if (![...axes.flat(), angle].every(Number.isFinite)) return undefined;
  const about = [1, 2, 3].map((k) => Number(k === (axis || 1))) as Vector3;
  const matrix = [0, 1, 2].flatMap((row) => axes.map((each) => each[row]));
  return multiply(fromMatrix(matrix), fromAxisAngle(about, angle * DEGREE));
}

/** An orientation that a part defines turns with its instance. */
function rotationOfSection({ keyword, scope }: Section, deck: Deck): Quaternion | undefined {
  const name = keyword.parameters.get('ORIENTATION')?.toUpperCase();
  if (!name) return [1, 0, 0, 0];
  const own = scope.part.localAxes.get(name);
  const axes = own ?? deck.root.localAxes.get(name);
  const rotation = axes && rotationOf(axes);
  const turn = own && scope.placement.find((numbers) => numbers.length === 7 && numbers[6] !== 0);
  if (!rotation || !turn) return rotation;
  return multiply(
    fromAxisAngle(subtract(vectorAt(turn, 1), vectorAt(turn, 0)), turn[6] * DEGREE),
    rotation,
  );
}

/** One value for each grain from 1 on, if each grain lies in sets of one value. */
function byGrain<T>(
  { attributes, grains }: Mesh,
  sets: [elements: Int32Array, value: T][],
): T[] | undefined {
  const values = new Map<number, T>();
  for (const [elements, value] of sets) {
    for (const element of elements) {
      const known = values.get(attributes[element]) ?? value;
      if (known !== value && String(known) !== String(value)) return undefined;
      values.set(attributes[element], value);
    }
  }
  const length = grains[grains.length - 1];
  if (values.size < grains.length || length > grains.length + LARGEST_GAP) return undefined;
  return Array.from({ length }, (_, index) => values.get(index + 1) ?? sets[0][1]);
}

export function crystalsOf(
  mesh: Mesh,
  sets: (Candidate & { section?: Section })[],
  deck: Deck,
  file: string,
): Pick<MeshFile, 'orientations' | 'phases'> {
  if (deck.materials.length > 0) {
    const more = deck.materials.length > 3 ? ` and ${deck.materials.length - 3} more` : '';
    notice(
      `${file}: its materials (${deck.materials.slice(0, 3).map(quoted).join(', ')}${more}) are not read.`,
    );
  }
  const phased = sets.flatMap(({ name, elements }): [Int32Array, number][] => {
    const phase = Number(/phase[-_ ]?(\d{1,4})(?!\d)/i.exec(name)?.[1]);
    return phase > 0 ? [[elements, phase]] : [];
  });
  const phases = byGrain(mesh, phased);
  if (phased.length > 0 && !phases) {
    notice(`${file}: its sets name phases, but not one for each grain, so no phases are read.`);
  }
  if (!deck.hasOrientations) return { phases };

  const sections = sets.filter(({ section }) => section);
  const turned = sections.map(
    ({ elements, section }) => [elements, rotationOfSection(section!, deck)] as const,
  );
  const isUsed = sections.some(({ section }) => section!.keyword.parameters.has('ORIENTATION'));
  const rotations =
    isUsed &&
    turned.every(([, rotation]) => rotation) &&
    byGrain(mesh, turned as [Int32Array, Quaternion][]);
  if (rotations) return { phases, orientations: Orientations.fromQuaternions(rotations) };
  notice(
    `${file}: its *ORIENTATION is not read. That needs a section for each grain, with one ` +
      'rectangular system that is given by coordinates.',
  );
  return { phases };
}
