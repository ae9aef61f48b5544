// Conduit's trees as HDF5: a group for each group, and a dataset for each leaf.
import type * as h5 from 'h5wasm';
import { BufferView, DataGroup, type DataContent } from '../../../results/collection/tree.ts';
import { withHdf5, type Hdf5File } from '../../hdf5.ts';

const DEEPEST = 64;
const HDF5_STRING = 3;
const SMALL_BYTES = 65_536;
/** Leaves that Conduit's readers expect as integers. Any other single number is a float. */
const WHOLE = /^(cycle|domain|domain_id|id|buffer_id|number_of_\w+)$/;

/** HDF5 lists names by their letters, which would put component x10 before x2. */
const byNumberWithin = new Intl.Collator('en', { numeric: true }).compare;

function readLeaf(file: Hdf5File, dataset: h5.Dataset): DataContent {
  const { shape, size, type, total_size: count } = dataset.metadata;
  if (shape === null) return {};
  // Looking a path up again is slow, so that guard against false sizes is kept for large arrays.
  if (count * size > SMALL_BYTES && type !== HDF5_STRING) return file.numbers(dataset.path);
  if (count * size > SMALL_BYTES) return file.strings(dataset.path).join('');
  const { value } = dataset;
  const items: unknown[] =
    typeof value === 'object' ? Array.from(value as ArrayLike<unknown>) : [value];
  // Conduit long wrote text as an array of single letters.
  return typeof items[0] === 'string'
    ? items.join('').split('\0')[0]
    : Float64Array.from(items, Number);
}

function readGroup(file: Hdf5File, group: h5.Group, depth: number): DataGroup {
  if (depth > DEEPEST) file.fail('its groups are nested too deeply, or contain themselves.');
  const tree = new DataGroup();
  for (const name of group.keys().sort(byNumberWithin)) {
    // Domains are joined by position, and their many small lists of shared vertices are not needed.
    const child = name === 'adjsets' ? undefined : group.get(name);
    if (child && 'keys' in child) tree.set(name, readGroup(file, child, depth + 1));
    else if (child && 'metadata' in child && 'value' in child)
      tree.set(name, readLeaf(file, child));
  }
  return tree;
}

export function readConduitHdf5(path: string): Promise<DataGroup> {
  return withHdf5(path, (file) => readGroup(file, file.root as h5.Group, 0));
}

function writeGroup(tree: DataGroup, group: h5.Group, isWhole: (name: string) => boolean): void {
  for (const name of tree.names) {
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
