// Conduit Blueprint and Sidre collections: a root file for each cycle, and files of domains.
import { existsSync } from 'node:fs';
import { extname, resolve } from 'node:path';
import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { PYRAMID } from '../../../results/collection/mesh-tree.ts';
import { DataGroup } from '../../../results/collection/tree.ts';
import { buildMesh, inFile } from '../../meshes/build.ts';
import { joinedValues } from '../../meshes/element-values.ts';
import { joined } from '../../meshes/weld.ts';
import { readBytes, readText, textOf } from '../../text.ts';
import { cyclesWith, numberedFiles, withoutEnding } from '../cycle-files.ts';
import { positionsOf, type Frame, type FrameArray, type Series } from '../series.ts';
import { readConduitHdf5 } from './conduit-hdf5.ts';
import { parseConduitText } from './conduit-text.ts';
import { Domain, mainTopology } from './domain.ts';
import { fromSidre } from './sidre.ts';
import { gridOf } from './topology.ts';

const HDF5_SIGNATURE = '\x89HDF';

async function readTree(file: string): Promise<DataGroup> {
  const bytes = readBytes(file);
  const schema = `${file}_json`;
  try {
    if (bytes.toString('latin1', 0, 4) === HDF5_SIGNATURE)
      return fromSidre(await readConduitHdf5(file));
    return fromSidre(
      await (existsSync(schema)
        ? parseConduitText(readText(schema), bytes)
        : parseConduitText(textOf(bytes, file))),
    );
  } catch (error) {
    return inFile(file, () => {
      throw error;
    });
  }
}

interface Found {
  file: string;
  /** Where the domain lies in its file. */
  path: string;
  tree: DataGroup;
}

function domainsIn(tree: DataGroup, file: string, path = ''): Found[] {
  if (tree.has('coordsets') && tree.has('topologies')) {
    const isIndex = tree.namesIn('coordsets').some((name) => tree.has(`coordsets/${name}/path`));
    return isIndex ? [] : [{ file, path, tree }];
  }
  return tree.names.flatMap((name) => {
    const child = tree.get(name);
    return child instanceof DataGroup ? domainsIn(child, file, `${path}/${name}`) : [];
  });
}

/** The files that a root file points to, which may be itself. */
function dataFiles(file: string, root: DataGroup): string[] {
  if (root.has('file_pattern')) {
    return numberedFiles(
      file,
      root.text('file_pattern'),
      root.has('number_of_files') ? root.number('number_of_files') : 1,
    );
  }
  // Without MPI, MFEM saves Sidre's data under the root's name less its ending.
  return extname(file) === '.root' && existsSync(withoutEnding(file))
    ? [withoutEnding(file)]
    : [file];
}

/** Of several meshes in one collection, the domains of the first. */
function ofFirstMesh(found: Found[], root: DataGroup, file: string): Found[] {
  const [first, ...others] = root.namesIn('blueprint_index');
  const own = found.filter(({ path }) => path.split('/').includes(first));
  if (others.length === 0 || own.length === 0) return found;
  notice(`${file}: only its mesh ${first} is read, and not ${others.join(', ')}.`);
  return own;
}

async function findDomains(file: string, root: DataGroup): Promise<Found[]> {
  const found = domainsIn(root, file);
  for (const each of found.length > 0 ? [] : inFile(file, () => dataFiles(file, root))) {
    if (resolve(each) !== resolve(file)) found.push(...domainsIn(await readTree(each), each));
  }
  if (found.length > 0) return ofFirstMesh(found, root, file);
  throw new InputError('it holds no Blueprint mesh: no group has coordsets and topologies.', {
    file,
  });
}

async function readFrame(file: string, named: number | undefined): Promise<Frame> {
  const root = await readTree(file);
  const listed = (await findDomains(file, root))
    .map((found) => {
      const topology = inFile(found.file, () => mainTopology(found.tree));
      return { ...found, topology, grid: inFile(found.file, () => gridOf(found.tree, topology)) };
    })
    .filter(({ grid }) => grid.shapes.length > 0);
  if (listed.length === 0) throw new InputError('its mesh has no elements.', { file });
  const hasPyramids = listed.some(({ grid }) => grid.shapes.includes(PYRAMID));
  const pieces = listed.map(({ file, tree, topology, grid }) =>
    inFile(file, () => {
      const domain = new Domain(tree, topology, grid, hasPyramids);
      return { draft: domain.draft(), arrays: domain.arrays() };
    }),
  );
  const drafts = pieces.map(({ draft }) => draft);
  const arrays = new Map<string, FrameArray>();
  for (const name of pieces[0].arrays.keys()) {
    const parts = pieces.flatMap((piece) => piece.arrays.get(name) ?? []);
    if (parts.length < pieces.length)
      notice(`${file}: the field ${name} is left out, since some domains lack it.`);
    else
      arrays.set(
        name,
        inFile(file, () => joinedValues(parts)),
      );
  }
  const [{ tree }] = listed;
  const holders = [
    tree,
    ...root.namesIn('blueprint_index').map((name) => root.group(`blueprint_index/${name}`)),
  ];
  const state = (name: string): number | undefined =>
    inFile(file, () => holders.find((each) => each.has(`state/${name}`))?.number(`state/${name}`));
  const origin = tree.get('state/grainbook');
  return {
    ...{
      file,
      arrays,
      cycle: Math.max(0, named ?? state('cycle') ?? 0),
      time: state('time') ?? NaN,
    },
    origin: typeof origin === 'string' ? origin : undefined,
    positions: inFile(file, () => joinedValues(drafts.map(positionsOf))),
    mesh() {
      if (hasPyramids)
        notice(`${file} has pyramids, so all its elements are split into tetrahedra.`);
      return buildMesh(
        joined(
          drafts,
          listed.map((each) => each.file),
        ),
        file,
      );
    },
  };
}

export function blueprintSeries(root: string): Series {
  return cyclesWith(root).map(({ cycle, file }) => ({ cycle, read: () => readFrame(file, cycle) }));
}
