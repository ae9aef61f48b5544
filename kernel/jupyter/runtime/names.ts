import { asTabular } from '../../base/tabular.ts';

/** Members that only hand out a table, so that completion may ask for them. */
const TABLES = ['averages', 'grains', 'elements', 'nodes', 'table'];

interface HasNames {
  fieldNames?: string[] | (() => string[]);
  averageNames?: string[];
}

function namesOf(value: unknown, callee: string): string[] | undefined {
  const { fieldNames, averageNames } = Object(value) as HasNames;
  if (callee === 'average' && averageNames) return averageNames;
  if (typeof fieldNames === 'function') return fieldNames.call(value);
  return fieldNames ?? asTabular(Array.isArray(value) ? value.slice(0, 100) : value)?.names;
}

/** The last value on a path that has fields or columns. No code of the user's is called for it. */
function namesAt(path: string[], callee: string): string[] | undefined {
  let value: unknown = globalThis;
  let names: string[] | undefined;
  for (const key of path) {
    const holder = Object(value);
    const isOurs = TABLES.includes(key) && Symbol.for('Jupyter.display') in holder;
    value = isOurs ? holder[key] : Object.getOwnPropertyDescriptor(holder, key)?.value;
    if (isOurs && typeof value === 'function') value = value.call(holder);
    names = namesOf(value, callee) ?? names;
  }
  return names;
}

/** The names of the fields or columns of the first of these variables that has such. */
export function namesIn(subjects: string[][], callee: string): string[] {
  try {
    return subjects.map((path) => namesAt(path, callee)).find((names) => names?.length) ?? [];
  } catch {
    // A run may have no fields, or its folder may be gone.
    return [];
  }
}
