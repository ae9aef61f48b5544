import { basename, dirname } from 'node:path';
import type { Field } from '../../fem/field.ts';
import type { DataCollection } from '../../results/collection/collection.ts';
import { makeFolder } from '../../results/folder/files.ts';
import { cycleName } from './cycle-files.ts';

/** What a writer of another program's format is given. */
export interface Export {
  /** The path without its cycle and its ending. */
  base: string;
  /** Made one at a time, so that a run larger than memory can be written. */
  collections: Iterable<DataCollection>;
  /** An `Origin` as JSON. */
  origin: string;
}

/** The fields of a collection, under the names by which it knows them. */
export const namedFields = (collection: DataCollection): [string, Field][] =>
  collection.fieldNames.map((name) => [name, collection.field(name)]);

/** Viewers need a time that grows, so the cycle stands in where it is unknown. */
export const timeOf = ({ time, cycle }: DataCollection): number =>
  Number.isNaN(time) ? cycle : time;

/** The path of a cycle's files without an ending, and the last part of it. */
export function cyclePaths(
  base: string,
  { cycle }: DataCollection,
): { path: string; name: string } {
  const path = cycleName(base, cycle);
  makeFolder(dirname(path));
  return { path, name: basename(path) };
}
