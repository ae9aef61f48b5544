import { dirname } from 'node:path';
import { InputError } from '../base/errors.ts';
import { isRecord, reject } from '../base/options.ts';
import { newReading, Section, type Reading } from './section.ts';
import { readText } from './text.ts';

/** Aliases of aliases can make a short text stand for more values than any memory holds. */
const MOST_VALUES_PER_CHARACTER = 1000;

/** A value being read: the line on which it starts, and the values inside it. */
interface Node {
  line: number;
  value?: unknown;
  children: Node[];
  size: number;
}

interface Outline {
  line: number;
  /** A map's keys and values in turn, with their lines. */
  children: { line: number; value?: unknown }[];
  size: number;
}

/** The value of a YAML text, and for each map in it the line of a key. */
export async function parseYaml(
  text: string,
  file?: string,
): Promise<{ value: unknown; lineOf(map: object, key: string): number | undefined }> {
  const { default: yaml } = await import('js-yaml');
  const outlines = new WeakMap<object, Outline>();
  const open: Node[] = [{ line: 1, children: [], size: 0 }];
  const listener = (event: string, state: { line: number; result: unknown }): void => {
    if (event === 'open') return void open.push({ line: state.line + 1, children: [], size: 1 });
    const [node, value] = [open.pop()!, state.result];
    const isCollection = typeof value === 'object' && value !== null;
    if (isCollection && !outlines.has(value))
      outlines.set(value, { ...node, children: isRecord(value) ? node.children : [] });
    const parent = open.at(-1)!;
    parent.size += isCollection ? outlines.get(value)!.size : 1;
    if (parent.size > MOST_VALUES_PER_CHARACTER * (text.length + 1))
      throw new InputError('its aliases stand for too many values.', { file, line: node.line });
    parent.children.push({ line: state.line + 1, value, children: [], size: 0 });
  };
  const lineOf = (map: object, key: string): number | undefined => {
    const { children = [], line } = outlines.get(map) ?? {};
    const own = children.find(({ value }, at) => at % 2 === 0 && String(value) === key);
    return (own ?? children[0])?.line ?? line;
  };
  // With its other types, a name such as 2024-01-01 would be a date.
  const { merge } = (yaml as unknown as { types: { merge: never } }).types;
  const schema = yaml.CORE_SCHEMA.extend({ implicit: [merge] });
  try {
    const options = {
      schema,
      listener,
      maxTotalMergeKeys: MOST_VALUES_PER_CHARACTER * text.length,
    };
    return { value: yaml.load(text, options), lineOf };
  } catch (error) {
    if (!(error instanceof yaml.YAMLException)) throw error;
    const line = error.mark && Math.min(error.mark.line + 1, text.trimEnd().split('\n').length);
    throw new InputError(`this is not valid YAML: ${error.reason}.`, { file, line });
  }
}

/** The top of a YAML text of options, which lies in `file`. */
export async function yamlSection(
  text: string,
  file: string,
  reading: Reading = newReading(dirname(file)),
): Promise<Section> {
  const { value, lineOf } = await parseYaml(text.replace(/[\u00a0\u202f]/g, ' '), file);
  const tableInWords = 'a map of keys and their values';
  const top = value ?? {};
  if (!isRecord(top)) reject(top, `${file}: the file`, tableInWords);
  reading.inputs.add(file);
  const source = { file, lineOf: ({ values }: Section, key: string) => lineOf(values, key) };
  return new Section(reading, { ...source, tableInWords }, '', top);
}

export const openYaml = async (file: string, reading?: Reading): Promise<Section> =>
  yamlSection(readText(file), file, reading);
