import { expect, test } from 'vitest';
import { readMesh } from '../../../kernel/formats/meshes/public.ts';
import { savedAs } from '../../support/files.ts';

/** An Abaqus file of boxes [x0, x1, y0, y1], flat or one unit thick, that share their nodes. */
function boxes(list: number[][], isSolid: boolean) {
  const nodes: string[] = [];
  const node = (at: string) => nodes.indexOf(at) + 1 || nodes.push(at);
  const elements = list.map(([a, b, c, d], k) => {
    const corners = [`${a},${c}`, `${b},${c}`, `${b},${d}`, `${a},${d}`];
    const all = isSolid ? [0, 1].flatMap((z) => corners.map((at) => `${at},${z}`)) : corners;
    return [k + 1, ...all.map(node)].join();
  });
  const type = `*Element, type=${isSolid ? 'C3D8' : 'CPE4'}`;
  const lines = ['*Node', ...nodes.map((at, k) => `${k + 1},${at}`), type, ...elements];
  return readMesh(savedAs('boxes.inp', lines.join('\n') + '\n'));
}

test.each([false, true])('a hanging node is refused by name (solid: %s)', async (isSolid) => {
  const fine = [
    [1, 2, 0, 1],
    [1, 2, 1, 3],
  ];
  await expect(boxes([[0, 1, 0, 3], ...fine], isSolid)).rejects.toThrow(
    /element [23].* has a hanging node on an edge of element 1.*Non-conforming/,
  );
  const mesh = await boxes([[0, 1, 0, 1], [0, 1, 1, 3], ...fine], isSolid);
  expect(mesh.faces.interiorCount).toBe(4);
});
