import { Mesh } from '../../../mesh/mesh.ts';
import { referenceElement, type Shape } from '../../../mesh/reference/shapes.ts';
import { quoted, type TextScanner } from '../../text.ts';
import { inFile } from '../build.ts';

const TYPES = new Map<string, Exclude<Shape, 'point'>>([
  ['segment', 'segment'],
  ['tri', 'triangle'],
  ['quad', 'quadrilateral'],
  ['tet', 'tetrahedron'],
  ['hex', 'hexahedron'],
  ['wedge', 'wedge'],
]);

/** By dimension, the sides in the order of MFEM's boundary attributes. */
const SIDES = [
  ['xmin', 'xmax'],
  ['ymin', 'xmax', 'ymax', 'xmin'],
  ['zmin', 'ymin', 'xmax', 'ymax', 'xmin', 'zmax'],
];

/** MFEM numbers the elements of these along a space-filling curve, and so not as we do. */
export const inlineMeshes = new WeakSet<Mesh>();

/** Reads the description of a box. Its elements are numbered with x running fastest. */
export function scanInlineMesh(scanner: TextScanner): Mesh {
  scanner.nextLine();
  scanner.setSyntax({ comments: ['#'], separators: '=;' });
  const numbers = new Map<string, number>();
  let shape: Exclude<Shape, 'point'> | undefined;
  while (!scanner.atEnd()) {
    const key = scanner.word();
    if (key === 'type') {
      const type = scanner.word('an element type');
      if (type === 'pyramid') scanner.fail('pyramids are not supported.');
      shape = TYPES.get(type) ?? scanner.fail(`the element type ${quoted(type)} is unknown.`);
    } else if (/^[ns][xyz]$/.test(key)) {
      const value =
        key[0] === 'n' ? scanner.integer('a number of cells') : scanner.number('a length');
      numbers.set(key, value > 0 ? value : scanner.fail(`${key} must be above 0.`));
    } else scanner.fail(`expected type, nx, ny, nz, sx, sy or sz, but found ${quoted(key)}.`);
  }
  if (!shape) return scanner.fail('the element type is missing.');
  const axes = [...'xyz'].slice(0, referenceElement(shape).dimension);
  const [cells, size] = ['n', 's'].map((letter) =>
    axes.map((axis) => numbers.get(letter + axis) ?? scanner.fail(`${letter}${axis} is missing.`)),
  );
  const mesh = inFile(scanner.file, () => Mesh.box({ cells, size, shape }));
  SIDES[axes.length - 1].forEach((side, index) => {
    for (const face of mesh.faceSets.get(side) ?? []) mesh.faces.attributes[face] = index + 1;
  });
  inlineMeshes.add(mesh);
  return mesh;
}
