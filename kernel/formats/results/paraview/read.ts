// A ParaView collection: a .pvd file that lists the grids of each time.
import { dirname, isAbsolute, join } from 'node:path';
import type { VtkGrid } from '../../meshes/vtk/grid.ts';
import { vtkArrays, vtkMesh } from '../../meshes/vtk/read-mesh.ts';
import { readVtuGrids } from '../../meshes/vtk/read-xml.ts';
import { parseNumber } from '../../text.ts';
import { readVtkXml } from '../../vtk/xml-reader.ts';
import { childrenNamed } from '../../xml.ts';
import type { Frame, FrameArray, Series } from '../series.ts';

/** No array of a file has this name. */
const POSITIONS = '';

/** One cycle, from the grids of its pieces. */
export async function frameOfGrids(
  grids: VtkGrid[],
  file: string,
  facts: Pick<Frame, 'cycle' | 'time' | 'origin'>,
): Promise<Frame> {
  for (const grid of grids)
    grid.pointArrays.set(POSITIONS, { components: 3, read: () => grid.points });
  const arrays = new Map<string, FrameArray>();
  for (const [name, read] of vtkArrays(grids, file)) arrays.set(name, await read());
  const positions = arrays.get(POSITIONS)!;
  for (const name of [POSITIONS, 'attribute']) arrays.delete(name);
  return {
    ...facts,
    isUntagged: !grids[0].annex,
    file,
    arrays,
    positions,
    mesh: async () => (await vtkMesh(grids, file)).mesh,
  };
}

export function paraviewSeries(file: string): Series {
  const xml = readVtkXml(file);
  const collection = xml.child(xml.root, 'Collection');
  const byTime = new Map<number, string[]>();
  for (const element of childrenNamed(collection, 'DataSet')) {
    const { timestep = '0', file: name, name: role = 'mesh' } = element.attributes;
    const time = parseNumber(timestep);
    if (Number.isNaN(time)) xml.fail('timestep must be a number.', element);
    if (name === undefined) return xml.fail('<DataSet> lacks file.', element);
    // MFEM lists each field at quadrature points as a cloud of points beside its mesh.
    if (role !== 'mesh' && name.endsWith(`/${role}.pvtu`)) continue;
    const path = isAbsolute(name) ? name : join(dirname(file), name.replaceAll('\\', '/'));
    const files = byTime.get(time) ?? [];
    if (!files.includes(path)) byTime.set(time, [...files, path]);
  }
  if (byTime.size === 0) xml.fail('the collection lists no data sets.', collection);
  const listed = [...byTime].sort(([a], [b]) => a - b);
  const named = listed.map(([, [path]]) =>
    Number(/(?:Cycle(\d+)[\\/][^\\/]*|(\d+)\.p?vtu)$/.exec(path)?.slice(1).join('')),
  );
  const isNumbered = named.every((cycle, at) => cycle > (named[at - 1] ?? -1));
  return listed.map(([time, files], at) => {
    const cycle = isNumbered ? named[at] : at;
    return {
      cycle,
      async read() {
        const grids = (await Promise.all(files.map((each) => readVtuGrids(each)))).flat();
        const origin = collection.attributes.grainbook;
        return frameOfGrids(grids, files[0], { cycle, time, origin });
      },
    };
  });
}
