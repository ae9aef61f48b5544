// A data collection as MFEM's Conduit and Sidre collections write theirs, with one domain.
import { basename, join } from 'node:path';
import { notice } from '../../../base/notice.ts';
import { blueprintIndex } from '../../../results/collection/blueprint-index.ts';
import type { DataCollection } from '../../../results/collection/collection.ts';
import {
  BOUNDARY_ATTRIBUTES,
  ELEMENT_ATTRIBUTES,
  MESH_NODES,
} from '../../../results/collection/mesh-tree.ts';
import { DataGroup, componentViews, componentsAt } from '../../../results/collection/tree.ts';
import { makeFolder, writeAtomically } from '../../../results/folder/files.ts';
import { mfemField, mfemNodes } from '../../meshes/mfem/write.ts';
import { writeText } from '../../meshes/output.ts';
import { cyclePaths, timeOf, type Export } from '../exported.ts';
import { conduitHdf5 } from './conduit-hdf5.ts';
import { conduitJson } from './conduit-text.ts';
import { toSidre } from './sidre.ts';

const CONDUIT_NAMES = new Map([
  [ELEMENT_ATTRIBUTES, 'element_attribute'],
  [BOUNDARY_ATTRIBUTES, 'boundary_attribute'],
]);

/** A copy of the tree in which high-order values are in MFEM's order. Other arrays are shared. */
function portableTree(collection: DataCollection, origin: string, isSidre: boolean): DataGroup {
  const own = collection.blueprint;
  const tree = new DataGroup();
  for (const [path, leaf] of own.leaves()) if (!path.startsWith('fields/')) tree.set(path, leaf);
  tree.set('state/time', timeOf(collection)).set('state/time_step', collection.timeStep || 0);
  tree.set('state/domain_id', 0).set('state/grainbook', origin);
  for (const name of own.namesIn('fields')) {
    const field = new DataGroup(Object.fromEntries(own.group(`fields/${name}`).leaves()));
    let views = componentsAt(field, 'values');
    if (String(field.get('basis')).startsWith('Grainbook_')) {
      const mfem =
        name === MESH_NODES ? mfemNodes(collection.mesh) : mfemField(collection.field(name));
      field.set('basis', mfem.collection);
      views = componentsAt(
        componentViews(
          mfem.values,
          views.map((_, index) => `${index}`),
        ),
        '',
      );
    }
    const named = views.map((view, index) => [`${isSidre ? 'x' : 'v'}${index}`, view]);
    field.set('values', views.length === 1 ? views[0] : Object.fromEntries(named));
    tree.set(`fields/${(!isSidre && CONDUIT_NAMES.get(name)) || name}`, field);
  }
  return tree;
}

function rootOf(
  index: Record<string, DataGroup>,
  protocol: string,
  files: string,
  trees: string,
): DataGroup {
  return new DataGroup({
    blueprint_index: index,
    protocol: { name: protocol, version: protocol === 'hdf5' ? '0.3.1' : '0.0' },
    ...{ number_of_files: 1, number_of_trees: 1, file_pattern: files, tree_pattern: trees },
  });
}

/** Sidre's data store has the index too, and a name for each buffer that MFEM should adopt. */
function sidreStore(name: string, tree: DataGroup, index: DataGroup): DataGroup {
  const buffers = new DataGroup({ vertex_coords: tree.view('coordsets/coords/values/x').buffer });
  for (const field of tree.namesIn('fields').filter((each) => !CONDUIT_NAMES.has(each))) {
    buffers.set(field, componentsAt(tree, `fields/${field}/values`)[0].buffer);
  }
  const store = new DataGroup({
    [`${name}_global/blueprint_index/${name}`]: index,
    [name]: { blueprint: tree, named_buffers: buffers },
  });
  return new DataGroup({ datagroup: toSidre(store) });
}

/** A root file and a folder for each cycle. Returns the bytes of the last root file. */
export async function writeBlueprintHdf5(
  { base, collections, origin }: Export,
  isSidre: boolean,
): Promise<Uint8Array> {
  let bytes: Uint8Array = new Uint8Array();
  for (const collection of collections) {
    const { path, name } = cyclePaths(base, collection);
    const tree = portableTree(collection, origin, isSidre);
    const mesh = isSidre ? basename(base) : 'mesh';
    const index = blueprintIndex(tree, isSidre ? `${mesh}/blueprint/` : '');
    const [file, digits] = isSidre ? [name, 7] : ['domain', 6];
    const pattern = `${name}/${file}_%0${digits}d.hdf5`;
    const root = isSidre
      ? rootOf({ [mesh]: index }, 'sidre_hdf5', pattern, 'datagroup')
      : rootOf({ mesh: index }, 'hdf5', pattern, '/');
    makeFolder(path);
    const data = await conduitHdf5(isSidre ? sidreStore(mesh, tree, index) : tree);
    writeAtomically(join(path, `${file}_${'0'.repeat(digits)}.hdf5`), [data]);
    bytes = await conduitHdf5(root.set('grainbook', origin));
    writeAtomically(`${path}.root`, [bytes]);
  }
  return bytes;
}

/**
 * Conduit loads every whole number of JSON in 64 bits, and then throws on a `shape_map`, which it
 * wants in 32. A boundary of triangles and quadrilaterals does without one, as polygons.
 */
function withPolygonalBoundary(tree: DataGroup): DataGroup {
  const path = 'topologies/boundary/elements';
  if (tree.get(`${path}/shape`) !== 'mixed') return tree;
  const kept = ['sizes', 'offsets', 'connectivity'].map((name) => [
    name,
    tree.view(`${path}/${name}`),
  ]);
  return tree.set(path, { shape: 'polygonal', ...Object.fromEntries(kept) });
}

/** A file with the last cycle, and if there are several, a file for each. */
export function writeBlueprintJson({ base, collections, origin }: Export, count: number): void {
  let last: DataGroup | undefined;
  for (const collection of collections) {
    last = withPolygonalBoundary(portableTree(collection, origin, false));
    if (count > 1) writeText(`${cyclePaths(base, collection).path}.json`, conduitJson(last));
  }
  writeText(`${base}.json`, conduitJson(last!));
  if (last!.has('topologies/mesh/elements/shape_map')) {
    notice(
      `${base}.json has elements of several shapes. Conduit 0.9 cannot verify those in JSON, ` +
        'where it loads shape_map in 64 bits. For Conduit, write a .root file.',
    );
  }
}
