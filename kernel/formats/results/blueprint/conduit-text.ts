// Conduit's trees as JSON and YAML.
import { parseYaml } from '../../yaml.ts';
import { InputError } from '../../../base/errors.ts';
import { BufferView, DataGroup, type DataNode } from '../../../results/collection/tree.ts';
import { byteSize, decodeNumbers, isNumberType } from '../../binary.ts';

const DEEPEST = 64;
const NOT_FINITE: Record<string, number> = { nan: NaN, inf: Infinity, '-inf': -Infinity };
const NUMBER_TYPE = /^(u?)(int|float)(8|16|32|64)$/;

/** Conduit's description of an array: its type, and where its numbers lie, counted in bytes. */
export interface LeafSchema {
  dtype: string;
  number_of_elements: number;
  offset?: number;
  stride?: number;
  element_bytes?: number;
  endianness?: string;
  value?: unknown;
}

const isSchema = (value: object): value is LeafSchema =>
  'dtype' in value && typeof value.dtype === 'string';

/** The array that a schema describes in the bytes of `conduit_base64_json` or `conduit_bin`. */
function leafIn(bytes: Buffer, schema: LeafSchema, path: string): DataNode {
  const { dtype, number_of_elements: length, offset = 0 } = schema;
  const checkExtent = (size: number, stride: number): void => {
    const areWhole = [length, offset, stride].every((x) => Number.isInteger(x) && x >= 0);
    if (areWhole && (length === 0 || offset + (length - 1) * stride + size <= bytes.length)) return;
    throw new InputError(`the schema of ${path} is damaged, or lies beyond the end of the data.`);
  };
  if (dtype === 'char8_str') {
    checkExtent(1, 1);
    return bytes.toString('utf8', offset, offset + length).split('\0')[0];
  }
  const [, unsigned, kind, bits] = NUMBER_TYPE.exec(dtype) ?? [];
  const type = `${unsigned && 'U'}${kind === 'int' ? 'Int' : 'Float'}${bits}`;
  if (!isNumberType(type)) return new DataGroup();
  const size = byteSize(type);
  const stride = Math.max(size, schema.stride ?? size);

  checkExtent(size, stride);
  const packed = Buffer.alloc(length * size);
  for (let i = 0; i < length; i++)
    bytes.copy(packed, i * size, offset + i * stride, offset + i * stride + size);
  return new BufferView(decodeNumbers(packed, type, schema.endianness !== 'big'));
}

function nodeOf(value: unknown, bytes: Buffer | undefined, path: string): DataNode {
  if (typeof value === 'string' || typeof value === 'number') return value;
  if (typeof value !== 'object' || value === null)
    return value === null ? new DataGroup() : String(value);
  if (path.split('/').length > DEEPEST) throw new InputError('its groups are nested too deeply.');
  if (
    Array.isArray(value) &&
    value.every(
      (x) => typeof x === 'number' || (typeof x === 'string' && Object.hasOwn(NOT_FINITE, x)),
    )
  ) {
    return new BufferView(Float64Array.from(value, (x) => NOT_FINITE[x] ?? x));
  }
  if (isSchema(value))
    return bytes ? leafIn(bytes, value, path) : nodeOf(value.value ?? null, bytes, path);
  const group = new DataGroup();
  for (const [name, child] of Object.entries(value))
    group.set(name || '_', nodeOf(child, bytes, `${path}/${name}`));
  return group;
}

/**
 * The tree in text of the protocol `json`, `yaml`, `conduit_json` or `conduit_base64_json`. With
 * `binary`, the text is the schema of a file of the protocol `conduit_bin`.
 */
export async function parseConduitText(text: string, binary?: Buffer): Promise<DataGroup> {
  let parsed;
  try {
    const isJson = /^\s*(\{\s*["}]|\[)/.test(text);
    parsed = isJson ? JSON.parse(text) : (await parseYaml(text)).value;
  } catch (error) {
    throw new InputError(
      `it cannot be read as JSON or YAML (${(error as Error).message.split('\n')[0]}).`,
    );
  }
  const base64 = parsed?.schema && parsed.data?.base64;
  const tree =
    typeof base64 === 'string'
      ? nodeOf(parsed.schema, Buffer.from(base64, 'base64'), '')
      : nodeOf(parsed, binary, '');
  if (tree instanceof DataGroup) return tree;
  throw new InputError('it holds no tree of named groups.');
}

const NUMBERS_AT_A_TIME = 4096;

function numberText(x: number): string {
  if (Number.isFinite(x)) return String(x);
  return Number.isNaN(x) ? '"nan"' : x > 0 ? '"inf"' : '"-inf"';
}

/** The protocol `json`, in pieces, since a large mesh would not fit one string. */
export function* conduitJson(node: DataNode, indent = ''): Generator<string> {
  if (node instanceof DataGroup) {
    yield '{';
    for (const [index, name] of node.names.entries()) {
      yield `${index ? ',' : ''}\n${indent}  ${JSON.stringify(name)}: `;
      yield* conduitJson(node.get(name)!, `${indent}  `);
    }
    yield `\n${indent}}${indent ? '' : '\n'}`;
  } else if (node instanceof BufferView) {
    const values = node.toArray();
    // Conduit takes an array for one of whole numbers unless a decimal point says otherwise.
    const text = (x: number): string =>
      numberText(x).replace(/^-?\d+$/, values instanceof Int32Array ? '$&' : '$&.0');
    yield '[';
    for (let at = 0; at < values.length; at += NUMBERS_AT_A_TIME) {
      yield (
        (at ? ', ' : '') + Array.from(values.subarray(at, at + NUMBERS_AT_A_TIME), text).join(', ')
      );
    }
    yield ']';
  } else yield typeof node === 'number' ? numberText(node) : JSON.stringify(node);
}
