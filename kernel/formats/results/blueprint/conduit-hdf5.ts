// Conduit's trees as HDF5: a group for each group, and a dataset for each leaf.
import type * as h5 from 'h5wasm';
import { InputError } from '../../../base/errors.ts';
import { BufferView, DataGroup, type DataContent } from '../../../results/collection/tree.ts';
import { withHdf5, type Hdf5File } from '../../hdf5/file.ts';

const DEEPEST = 64;
/** Leaves that Conduit's readers expect as integers. Any other single number is a float. */
const WHOLE = /^(cycle|domain|domain_id|id|buffer_id|number_of_\w+)$/;

/** HDF5 lists names by their letters, which would put component x10 before x2. */
const byNumberWithin = new Intl.Collator('en', { numeric: true }).compare;

function readLeaf(file: Hdf5File, path: string): DataContent {
  const content = file.content(path) ?? {};
  // Conduit long wrote text as an array of single letters.
  return Array.isArray(content) ? content.join('').split('\0')[0] : content;
}

function readGroup(file: Hdf5File, path: string, depth: number): DataGroup {
  if (depth > DEEPEST) file.fail('its groups are nested too deeply, or contain themselves.');
  const tree = new DataGroup();
  for (const name of file.keys(path).sort(byNumberWithin)) {
    const child = `${path}/${name}`;
    // Domains are joined by position, and their many small lists of shared vertices are not needed.
    const kind = name === 'adjsets' ? undefined : file.kind(child);
    if (kind)
      tree.set(name, kind === 'group' ? readGroup(file, child, depth + 1) : readLeaf(file, child));
  }
  return tree;
}

export function readConduitHdf5(path: string): Promise<DataGroup> {
  return withHdf5(path, (file) => readGroup(file, '', 0));
}

function writeGroup(tree: DataGroup, group: h5.Group, isWhole: (name: string) => boolean): void {
  for (const name of tree.names) {
    if (name === '.') throw new InputError("HDF5 cannot hold the name '.'. Rename that field.");
    const node = tree.get(name)!;
    if (node instanceof DataGroup) {
      writeGroup(node, group.create_group(name, true), (child) =>
        isWholeIn(name, child, isWhole(name)),
      );
    } else if (node instanceof BufferView) {
      group.create_dataset({ name, data: node.toArray(), shape: [node.length] });
    } else if (typeof node === 'string') {
      group.create_dataset({ name, data: node, dtype: `S${Buffer.byteLength(node) + 1}` });
    } else {
      const type = name === 'is_applied' ? Uint8Array : isWhole(name) ? Int32Array : Float64Array;
      group.create_dataset({ name, data: type.of(node), shape: [1] });
    }
  }
}

/** The numbers of a `shape_map` are whole, and Sidre keeps a view's number in its child `value`. */
function isWholeIn(parent: string, child: string, parentIsWhole: boolean): boolean {
  return parentIsWhole || parent === 'shape_map' || WHOLE.test(child);
}

/** The bytes of an HDF5 file. It is built in memory, so that it can be written atomically. */
export async function conduitHdf5(tree: DataGroup): Promise<Uint8Array> {
  const { File, ready } = await import('h5wasm');
  const { FS } = await ready;
  const name = '/tree.h5';
  const file = new File(name, 'w', { track_order: true });
  try {
    try {
      writeGroup(tree, file, (child) => WHOLE.test(child));
    } finally {
      file.close();
    }
    return FS.readFile(name);
  } finally {
    FS.unlink(name);
  }
}
