// The layout in which Sidre stores a tree: groups and views apart from the buffers behind them.
import { InputError } from '../../../base/errors.ts';
import {
  BufferView,
  DataGroup,
  type DataBuffer,
  type DataNode,
} from '../../../results/collection/tree.ts';
import type { LeafSchema } from './conduit-text.ts';

function schemaOf(stored: DataGroup, path: string): LeafSchema {
  try {
    return JSON.parse(stored.text('schema'));
  } catch {
    throw new InputError(`the schema of ${path} is missing or damaged.`);
  }
}

/** The part of `data` that a view's schema selects. */
function applied(data: DataNode | undefined, view: DataGroup, path: string): DataNode | undefined {
  if (data === undefined || typeof data === 'string') return data;
  const buffer = data instanceof BufferView ? data.buffer : Float64Array.of(Number(data));
  const schema = schemaOf(view, path);
  const size = schema.element_bytes ?? 8;
  const [offset, stride, length] = [
    (schema.offset ?? 0) / size,
    (schema.stride ?? size) / size,
    schema.number_of_elements,
  ];
  // An external view is saved packed, though its schema still tells of the memory that it came
  // from.
  if (view.text('state') === 'EXTERNAL' && buffer.length === length) return new BufferView(buffer);
  const isInside =
    [offset, stride, length].every((x) => Number.isInteger(x) && x >= 0) && stride > 0;
  if (isInside && (length === 0 || offset + (length - 1) * stride < buffer.length)) {
    return new BufferView(buffer, offset, stride, length);
  }
  throw new InputError(`the view ${path} reaches outside its buffer.`);
}

function decodeGroup(sidre: DataGroup, stored: DataGroup, path: string): DataGroup {
  const tree = new DataGroup();
  for (const name of stored.namesIn('views')) {
    const view = stored.group(`views/${name}`);
    const state = view.text('state');
    let node = view.get('value');
    if (state === 'EXTERNAL')
      node = applied(sidre.get(`external/${path}${name}`), view, path + name);
    if (state === 'BUFFER') {
      const data = sidre.get(`buffers/buffer_id_${view.number('buffer_id')}/data`);
      node = data instanceof DataGroup ? undefined : applied(data, view, path + name);
    }
    tree.set(name, node ?? new Float64Array());
  }
  for (const name of stored.namesIn('groups')) {
    tree.set(name, decodeGroup(sidre, stored.group(`groups/${name}`), `${path}${name}/`));
  }
  return tree;
}

/** A file's tree, with each part that is in Sidre's layout replaced by the plain tree it means. */
export function fromSidre(file: DataGroup): DataGroup {
  const sidre = file.get('sidre');
  if (sidre instanceof DataGroup) return decodeGroup(sidre, sidre, '');
  const plain = new DataGroup();
  for (const name of file.names) {
    const node = file.get(name)!;
    plain.set(name, node instanceof DataGroup ? fromSidre(node) : node);
  }
  return plain;
}

function schemaText({ buffer, offset, stride, length }: BufferView): string {
  const size = buffer.BYTES_PER_ELEMENT;
  return JSON.stringify({
    dtype: buffer instanceof Int32Array ? 'int32' : 'float64',
    number_of_elements: length,
    offset: offset * size,
    stride: stride * size,
    element_bytes: size,
    endianness: 'little',
  });
}

/** A tree in Sidre's layout. A buffer that several views share is stored once. */
export function toSidre(tree: DataGroup): DataGroup {
  const ids = new Map<DataBuffer, number>();
  function encode(group: DataGroup): DataGroup {
    const stored = new DataGroup();
    for (const name of group.names) {
      const node = group.get(name)!;
      if (node instanceof DataGroup) stored.set(`groups/${name}`, encode(node));
      else if (node instanceof BufferView) {
        if (!ids.has(node.buffer)) ids.set(node.buffer, ids.size);
        const view = {
          state: 'BUFFER',
          buffer_id: ids.get(node.buffer),
          schema: schemaText(node),
          is_applied: 1,
        };
        stored.set(`views/${name}`, view);
      } else {
        stored.set(`views/${name}`, {
          state: typeof node === 'string' ? 'STRING' : 'SCALAR',
          value: node,
        });
      }
    }
    return stored;
  }
  const sidre = encode(tree);
  for (const [data, id] of ids) {
    sidre.set(`buffers/buffer_id_${id}`, { id, schema: schemaText(new BufferView(data)), data });
  }
  return new DataGroup({ sidre: sidre.set('external', {}), sidre_group_name: '' });
}
