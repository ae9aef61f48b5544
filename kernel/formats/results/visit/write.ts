import { join } from 'node:path';
import { gridFunctionText, mfemField, mfemMeshText } from '../../meshes/mfem/write.ts';
import { writeText } from '../../meshes/output.ts';
import { cyclePaths, namedFields, timeOf, type Export } from '../exported.ts';

/** A name that any file system takes, and that no other file of the cycle has. */
function fileNameFor(name: string, taken: Set<string>): string {
  let file = name.replace(/[^\w-]/g, '_').slice(0, 100);
  while (taken.has(file.toLowerCase())) file += '_';
  taken.add(file.toLowerCase());
  return file;
}

/** MFEM's VisIt collection, of one rank. Returns the text of the last root file. */
export function writeVisit({ base, collections, origin }: Export): string {
  let text = '';
  for (const collection of collections) {
    const { mesh, cycle, timeStep } = collection;
    const { path, name } = cyclePaths(base, collection);
    const taken = new Set<string>();
    const write = (part: string, pieces: Iterable<string>): string => {
      const file = fileNameFor(part, taken);
      writeText(join(path, `${file}.000000`), pieces);
      return `${name}/${file}.%06d`;
    };
    const main = {
      ...{ cycle, time: timeOf(collection), time_step: timeStep || 0, domains: 1 },
      mesh: {
        format: '0',
        path: write('mesh', mfemMeshText(mesh)),
        tags: {
          max_lods: '32',
          spatial_dim: `${mesh.spaceDimension}`,
          topo_dim: `${mesh.dimension}`,
        },
      },
      fields: Object.fromEntries(
        namedFields(collection).map(([name, field]) => {
          const tags = {
            assoc: 'nodes',
            comps: `${field.components}`,
            lod: `${Math.max(1, field.order)}`,
          };
          return [name, { path: write(name, gridFunctionText(mfemField(field))), tags }];
        }),
      ),
    };
    text = `${JSON.stringify({ dsets: { main }, grainbook: origin }, undefined, 2)}\n`;
    writeText(`${path}.mfem_root`, [text]);
  }
  return text;
}
