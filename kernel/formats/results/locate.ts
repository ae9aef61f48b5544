// Finding the results that a user means by a path.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { INDEX, JOURNAL, holdsRun } from '../../results/folder/layout.ts';
import { baseOf, cycleFiles, cyclesWith } from './cycle-files.ts';
import { isStressFile, stressFileIn } from './exaconstit/average-files.ts';
import { isSimFolder } from './fepx/sim-folder.ts';
import { BLUEPRINT_ENDINGS, endingOf, isFolder, namesIn } from './kinds.ts';

/** Best first: VisIt's and Blueprint's files keep the elements and the boundary as they were. */
const COLLECTIONS = ['.mfem_root', '.root', '.pvd', '.bp'];
const DEEPEST = 3;

export type Location =
  | { kind: 'grainbook' | 'fepx'; folder: string }
  | { kind: 'files'; collection?: string; averages?: string };

/** An ADIOS2 file is a folder too. */
const isPlainFolder = (path: string): boolean =>
  isFolder(path) && (endingOf(path) !== '.bp' || holdsRun(path));

/** The root files nearest below a folder. */
function rootsBelow(folder: string): string[] {
  for (let level = [folder], depth = 0; depth <= DEEPEST; depth++) {
    const paths = level.flatMap((each) =>
      namesIn(each).flatMap((name) => (name === 'node_modules' ? [] : join(each, name))),
    );
    const roots = paths.filter(
      (path) => COLLECTIONS.includes(endingOf(path)) && !isPlainFolder(path),
    );
    if (roots.length > 0) return roots;
    // A folder with results of its own is another run.
    level = paths.filter(
      (path) => isFolder(path) && !holdsRun(path) && !namesIn(path).some(isStressFile),
    );
  }
  return [];
}

function collectionIn(folder: string): string | undefined {
  const roots = rootsBelow(folder);
  const ending = COLLECTIONS.find((each) => roots.some((root) => endingOf(root) === each));
  const found = [
    ...new Map(
      roots.filter((root) => endingOf(root) === ending).map((root) => [baseOf(root), root]),
    ).values(),
  ];
  const whole = found.filter((root) => /global/.test(basename(root)));
  if (found.length < 2 || whole.length === 1) return whole[0] ?? found[0];
  throw new InputError(`it holds several collections. Open one of ${found.join(', ')}.`, {
    file: folder,
  });
}

function locateInFolder(folder: string): Location {
  if (holdsRun(folder)) return { kind: 'grainbook', folder };
  if (isSimFolder(folder)) return { kind: 'fepx', folder };
  const [averages, collection] = [stressFileIn(folder), collectionIn(folder)];
  if (averages || collection) return { kind: 'files', averages, collection };
  // The folder of a collection's domains lies beside its root file.
  const [beside] = COLLECTIONS.map((ending) =>
    join(folder, '..', basename(folder) + ending),
  ).filter(existsSync);
  if (beside) return { kind: 'files', collection: beside };
  throw new InputError(
    'the folder holds no results: no run of Grainbook, no .sim of FEPX, no averages of ' +
      `ExaConstit, and no file that ends in ${COLLECTIONS.join(', ')}.`,
    { file: folder },
  );
}

export function locate(path: string): Location {
  if (isPlainFolder(path)) return locateInFolder(path);
  if (endingOf(dirname(path)) === '.bp' && !holdsRun(dirname(path)) && existsSync(path))
    return locate(dirname(path));
  if ([INDEX, JOURNAL, '.sim'].includes(basename(path)) && existsSync(path))
    return locateInFolder(dirname(path));
  if ([...COLLECTIONS, ...BLUEPRINT_ENDINGS].includes(endingOf(path))) {
    if (existsSync(path)) return { kind: 'files', collection: path };
    const [{ file }] = baseOf(path) + endingOf(path) === path ? cyclesWith(path) : [{ file: path }];
    return { kind: 'files', collection: file };
  }
  if (/\.(txt|dat|gz)$/i.test(path)) return { kind: 'files', averages: path };
  // An options file names a collection without its cycle and its ending.
  const [first] = COLLECTIONS.flatMap((ending) => cycleFiles(path, ending));
  if (first) return { kind: 'files', collection: first.file };
  const endings = [...new Set([...COLLECTIONS, ...BLUEPRINT_ENDINGS.slice(0, 5)])].join(', ');
  throw new InputError(
    existsSync(path)
      ? `results are read from a folder, a .txt file of averages, or a file that ends in ${endings}.`
      : 'there is no such file or folder.',
    { file: path },
  );
}
