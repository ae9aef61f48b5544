// Which format a path means.
import { readdirSync, statSync } from 'node:fs';
import { basename, extname } from 'node:path';

export const RESULT_FORMATS = [
  'grainbook',
  'paraview',
  'visit',
  'conduit',
  'sidre',
  'json',
  'csv',
  'adios2',
] as const;

/** A format that results are written in. */
export type ResultFormat = (typeof RESULT_FORMATS)[number];

/** The ending of each format. Where two share one, the first is the default. */
export const ENDINGS: Record<ResultFormat, string> = {
  grainbook: '',
  paraview: '.pvd',
  visit: '.mfem_root',
  conduit: '.root',
  sidre: '.root',
  json: '.json',
  csv: '.csv',
  adios2: '.bp',
};

/** For messages. */
export const WRITTEN_ENDINGS = [...new Set(Object.values(ENDINGS))].filter(Boolean).join(', ');

/** A single Blueprint tree may come in these too. */
export const BLUEPRINT_ENDINGS = [
  '.root',
  '.json',
  '.yaml',
  '.yml',
  '.hdf5',
  '.h5',
  '.conduit_json',
  '.conduit_base64_json',
  '.conduit_bin',
];

export const endingOf = (path: string): string => extname(path).toLowerCase();

export const formatOf = (path: string): ResultFormat | undefined =>
  RESULT_FORMATS.find((format) => ENDINGS[format] === endingOf(path));

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** The names in a folder, in order and without hidden ones. None if it cannot be listed. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => !name.startsWith('.'))
      .sort();
  } catch {
    return [];
  }
}

/** Whether a path to be read names results, and not a mesh. */
export const isResultInput = (path: string): boolean =>
  isFolder(path) ||
  ['.pvd', '.mfem_root', '.sim', '.bp', ...BLUEPRINT_ENDINGS].includes(endingOf(path)) ||
  /(stress|avg_).*\.txt(\.gz)?$/i.test(basename(path));
