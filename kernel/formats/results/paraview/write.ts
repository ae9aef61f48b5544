import { escapeMarkup } from '../../../base/summary.ts';
import { annexOf } from '../../meshes/annex.ts';
import { writeText } from '../../meshes/output.ts';
import { vtuText } from '../../meshes/vtk/write.ts';
import { carriedOver } from '../deformation.ts';
import { cyclePaths, namedFields, timeOf, type Export } from '../exported.ts';

/** A .vtu file for each cycle, and the .pvd file that lists them. */
export function writeParaview({ base, collections, origin }: Export, vtkTensors: boolean): void {
  const entries: string[] = [];
  for (const collection of collections) {
    const { mesh } = collection;
    const { path, name } = cyclePaths(base, collection);
    const fields = namedFields(collection).map(([name, field]) =>
      carriedOver(field, mesh, { name }),
    );
    writeText(
      `${path}.vtu`,
      vtuText(mesh, fields, annexOf({ mesh }, false), { vtkTensors, forParaview: true }),
    );
    entries.push(
      `<DataSet timestep="${timeOf(collection)}" part="0" file="${escapeMarkup(name)}.vtu"/>\n`,
    );
  }
  writeText(`${base}.pvd`, [
    '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n',
    `<Collection grainbook="${escapeMarkup(origin)}">\n`,
    ...entries,
    '</Collection>\n</VTKFile>\n',
  ]);
}
