// From the files of a folder to a `Run`, and the mesh's way into its file.
import { join } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { Mesh } from '../../mesh/mesh.ts';
import { DataCollection } from '../collection/collection.ts';
import { meshDataOf, meshToTree } from '../collection/mesh-tree.ts';
import { BufferView, DataGroup } from '../collection/tree.ts';
import { POINTS, resolvedFromTable } from '../resolved-table.ts';
import { Run, type Body } from '../run.ts';
import { GRAINS, registerTable } from '../step-tables.ts';
import type { Step } from '../step.ts';
import type { PlainTable } from '../table.ts';
import { encodeArrow } from './arrow-file.ts';
import type { JournalEntry } from './journal.ts';
import { MESH, stepFile, type RunFacts } from './layout.ts';
import { readStoredRun, readTable } from './stored-run.ts';

/** The mesh's Blueprint tree: each view is a column, and the other leaves are metadata. */
export function encodeBody({ mesh, elementPhases }: Body): Uint8Array[] {
  const phase = { association: 'element', topology: 'mesh', values: elementPhases };
  const leaves = meshToTree(mesh).set('fields/phase', phase).leaves();
  const columns = leaves.flatMap(([name, leaf]) =>
    leaf instanceof BufferView ? { name, values: leaf.toArray() } : [],
  );
  const others = Object.fromEntries(leaves.filter(([, leaf]) => !(leaf instanceof BufferView)));
  return encodeArrow({ columns, metadata: { leaves: JSON.stringify(others) } }, 'lists');
}

function readBody(folder: string, checksum: number): Body {
  const { columns, metadata } = readTable(join(folder, MESH), checksum);
  const tree = new DataGroup(JSON.parse(metadata.leaves!));
  for (const { name, values } of columns) tree.set(name, values.slice());
  const elementPhases = tree.view('fields/phase/values').toArray() as Int32Array;
  return { mesh: new Mesh(meshDataOf(tree)), elementPhases };
}

/** A step of a stored run, whose fields are read when they are asked for. */
export function storedStep(run: Run, entry: JournalEntry): Step {
  const { step, time, timeStep, averages, fibres, tables, points } = entry;
  const read = (name: string, checksum: number): PlainTable => {
    try {
      return readTable(stepFile(run.folder!, name, step), checksum);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const lost = name === POINTS ? 'resolved fields' : 'fields';
      throw new InputError(`${error.message} This affects only the ${lost} of step ${step}.`);
    }
  };
  const load = (): DataCollection => {
    const collection = new DataCollection(run.mesh, { cycle: step, time, timeStep });
    for (const [name, checksum] of Object.entries(tables!))
      if (name !== GRAINS) registerTable(collection, read(name, checksum));
    return collection;
  };
  const loadResolved =
    points === undefined ? undefined : () => resolvedFromTable(read(POINTS, points));
  return { step, time, timeStep, averages, fibres, load: tables && load, loadResolved };
}

/**
 * Reads the index and the journal. The mesh and the fields wait until they are needed.
 * `complete` may add what the index does not state.
 */
export function openFolder(folder: string, complete = (facts: RunFacts): RunFacts => facts): Run {
  const { index, entries, status } = readStoredRun(folder);
  const { mesh } = index;
  const run = new Run(
    complete(index.run),
    mesh === undefined ? undefined : () => readBody(folder, mesh),
    folder,
  );
  for (const entry of entries) run.records.push(storedStep(run, entry));
  run.announce(status);
  return run;
}
