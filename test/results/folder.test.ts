import {
  appendFileSync,
  cpSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  rmSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../kernel/base/errors.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { ArrowTemplate, decodeArrow, encodeArrow } from '../../kernel/results/folder/arrow-file.ts';
import { openFolder } from '../../kernel/results/folder/open.ts';
import { Recorder } from '../../kernel/results/recorder.ts';
import { collectNotices } from '../support/files.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';
import {
  checkpointAt,
  recordStep,
  syntheticFields,
  syntheticHeader,
  syntheticRun,
} from './synthetic.ts';

const header = syntheticHeader();
const stored = (options = {}, lastStep = 4) =>
  syntheticRun({ out: scratchFolder(), ...options }, lastStep).folder;
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .sort();
const contents = (folder) => filesIn(folder).map((file) => [file, readFileSync(file, 'latin1')]);

function flipByte(file: string, share = 0.5) {
  const bytes = readFileSync(file);
  bytes[Math.floor(share * bytes.length)] ^= 1;
  writeFileSync(file, bytes);
}

test("Arrow's own reader gets back any columns that we frame", () => {
  const columns = (lengths: fc.Arbitrary<number[]>) =>
    lengths.chain((each) =>
      fc.tuple(
        ...each.map((length, index) => {
          const size = { minLength: length, maxLength: length };
          const name = fc.string({ unit: 'grapheme' }).map((text) => `${index} ${text}`);
          return fc.record({ name, values: fc.oneof(fc.float64Array(size), fc.int32Array(size)) });
        }),
      ),
    );
  const equal = fc
    .tuple(fc.nat(20), fc.integer({ min: 1, max: 4 }))
    .map(([rows, count]) => Array(count).fill(rows));
  for (const [layout, lengths] of [
    ['rows', equal],
    ['lists', fc.array(fc.nat(9), { minLength: 1, maxLength: 4 })],
  ] as const) {
    const roundTrip = (given) => {
      const table = { columns: given, metadata: { note: 'µ' } };
      expect(decodeArrow(Buffer.concat(encodeArrow(table, layout)))).toEqual(table);
    };
    fc.assert(fc.property(columns(lengths), roundTrip), { seed: 1, numRuns: 50 });
  }
});

test('a template gives the same bytes as encoding afresh, as gaps come and go', () => {
  const template = new ArrowTemplate();
  const numbers = fc.array(fc.oneof({ arbitrary: fc.integer(), weight: 12 }, fc.constant(NaN)), {
    minLength: 6,
    maxLength: 6,
  });
  const agrees = (values: number[]) => {
    const columns = [
      { name: 'odd', values: Int32Array.from(values.slice(3)) },
      { name: 'pairs', values: Float64Array.from(values), labels: ['x', 'y'] },
    ];
    const table = { columns, metadata: {} };
    return Buffer.concat(template.encode(table)).equals(Buffer.concat(encodeArrow(table)));
  };
  fc.assert(fc.property(numbers, agrees), { seed: 1 });
});

test('the stored run of format version 1 still opens and resumes', () => {
  const out = scratchFolder();
  cpSync(fixture('results', 'format-1'), out, { recursive: true });
  const run = openFolder(out);
  expect([run.status, run.steps, run.savedSteps]).toEqual(['finished', [0, 1, 2], [0, 2]]);
  expect(run.mesh.volume).toBeCloseTo(1, 14);
  expect(run.field('stress', 2).values[7]).toBe(4);
  // Higher orders depend on the numbering of the nodes, which is part of the format.
  expect(run.field('displacement', 2).at([0.3, 0.6, 0.9])[2]).toBeCloseTo(2e-3 * 0.9 ** 3, 15);
  const recorder = Recorder.start({ ...header, mesh: run.mesh, order: 3 }, { out, resume: true });
  recorder.finish('stopped');
  expect(recorder.resumed.checkpoint).toEqual(checkpointAt(2));
});

test('each step can be read as soon as it is recorded', () => {
  const recorder = Recorder.start(header, { out: scratchFolder() });
  expect(openFolder(recorder.run.folder).steps).toEqual([]);
  for (const step of [0, 1]) recordStep(recorder, header, step);
  const run = openFolder(recorder.run.folder);
  expect([run.status, run.savedSteps]).toEqual(['running', [0, 1]]);
  recorder.finish('failed');
  expect(openFolder(recorder.run.folder).status).toBe('failed');
});

test('opening reads no array', () => {
  const out = stored();
  for (const file of filesIn(out)) if (file.endsWith('.arrow')) rmSync(file);
  expect([...openFolder(out).average('plasticWork')]).toEqual([0, 1, 4, 9, 16]);
});

describe('a folder that holds a run', () => {
  test('is left as it was unless overwriting is asked for', () => {
    const out = stored();
    const before = contents(out);
    expect(() => syntheticRun({ out })).toThrow('already holds a run');
    const other = syntheticHeader({ mesh: Mesh.box({ cells: [2, 2, 2] }) });
    expect(() => syntheticRun({ out, resume: true }, 6, other)).toThrow('it has another mesh');
    expect(() =>
      syntheticRun({ out, overwrite: true, latticeStrains: { hkl: 'x', direction: 'z' } }),
    ).toThrow(InputError);
    expect(contents(out)).toEqual(before);
  });

  test("loses only the run's own files when it is overwritten", () => {
    const out = stored();
    writeFileSync(join(out, 'elements', 'notes.txt'), 'mine');
    syntheticRun({ out, overwrite: true }, 1);
    expect(openFolder(out).steps).toEqual([0, 1]);
    expect(readdirSync(join(out, 'elements')).sort()).toEqual([
      '000000.arrow',
      '000001.arrow',
      'notes.txt',
    ]);
  });

  test('refuses a second writer, until the first has ended', () => {
    const out = scratchFolder();
    const first = Recorder.start(header, { out });
    for (const options of [{}, { overwrite: true }, { resume: true }]) {
      expect(() => Recorder.start(header, { out, ...options })).toThrow('another run is writing');
    }
    recordStep(first, header, 0);
    first.finish('stopped');
    expect(syntheticRun({ out, overwrite: true }).status).toBe('finished');
  });

  test('trusts the lock of another machine until it falls silent', () => {
    const out = stored();
    const lock = join(out, 'writer-1-1-another-node.lock');
    writeFileSync(lock, '');
    expect(() => syntheticRun({ out, resume: true })).toThrow('process 1 on another-node');
    const anHourAgo = new Date(Date.now() - 3_600_000);
    utimesSync(lock, anHourAgo, anHourAgo);
    expect(syntheticRun({ out, resume: true }, 5).steps.at(-1)).toBe(5);
  });

  test('stops a writer that has lost its lock', () => {
    const out = scratchFolder();
    const recorder = Recorder.start(header, { out });
    rmSync(filesIn(out).find((file) => file.endsWith('.lock')));
    expect(() => recordStep(recorder, header, 0)).toThrow('another run has taken it over');
    recorder.finish('failed');
  });
});

describe('resuming', () => {
  test('goes back to the last checkpoint, and drops the steps after it', () => {
    const notices = collectNotices();
    const out = scratchFolder();
    const first = Recorder.start(header, { out, checkpointEvery: 2 });
    for (let step = 0; step <= 7; step++) recordStep(first, header, step);
    first.finish('stopped');
    expect(readdirSync(join(out, 'checkpoints')).sort().slice(-2)).toEqual([
      '000004.arrow',
      '000006.arrow',
    ]);
    const second = Recorder.start(
      { ...header, inputs: { note: 'synthetic', loading: 2 } },
      { out, resume: true },
    );
    expect(second.resumed).toMatchObject({ step: 6, time: 3, checkpoint: checkpointAt(6) });
    expect(openFolder(out).steps.at(-1)).toBe(6);
    recordStep(second, header, 7);
    second.finish('finished');
    expect(openFolder(out).savedSteps).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
    expect(notices()).toContain('other inputs than before: loading');
  });

  test('takes a step again if the run died before it could save it as its last', () => {
    const [live, dead] = [scratchFolder(), scratchFolder()];
    const options = { saveEvery: 2, checkpointEvery: 1 };
    const recorder = Recorder.start(header, { out: live, ...options });
    for (let step = 0; step <= 3; step++) recordStep(recorder, header, step);
    cpSync(live, dead, { recursive: true, filter: (file) => !file.endsWith('.lock') });
    recorder.finish('stopped');
    const second = Recorder.start(header, { out: dead, resume: true, ...options });
    second.finish('stopped');
    expect(second.resumed.step).toBe(2);
  });

  test('starts from the beginning where there is nothing yet', () => {
    const notices = collectNotices();
    expect(syntheticRun({ out: join(scratchFolder(), 'new'), resume: true }, 1).steps).toEqual([
      0, 1,
    ]);
    expect(notices()).toContain('starts from the beginning');
    expect(() => syntheticRun({ resume: true })).toThrow('give the folder');
  });
});

describe('damage', () => {
  test('to the fields of a step leaves the other steps readable', () => {
    const out = stored();
    flipByte(join(out, 'elements', '000004.arrow'));
    truncateSync(join(out, 'nodes', '000003.arrow'), 100);
    rmSync(join(out, 'elements', '000002.arrow'));
    const run = openFolder(out);
    expect(() => run.field('stress', 4)).toThrow(
      /000004\.arrow: the file is damaged.*only the fields of step 4/,
    );
    expect(() => run.field('stress', 3)).toThrow(/000003\.arrow: the file is damaged/);
    expect(() => run.field('stress', 2)).toThrow(/000002\.arrow: the file cannot be read/);
    expect(run.field('stress', 1).values).toEqual(syntheticFields(header, 1).stress);
    expect(run.averages.numRows).toBe(5);
  });

  test('to the last checkpoint falls back on the one before, and to all of them changes nothing', () => {
    const notices = collectNotices();
    const out = stored({ checkpointEvery: 2 });
    flipByte(join(out, 'checkpoints', '000004.arrow'));
    const recorder = Recorder.start(header, { out, resume: true });
    recorder.finish('stopped');
    expect(recorder.resumed.checkpoint).toEqual(checkpointAt(2));
    expect(notices()).toContain('Going on from the checkpoint of step 2');
    flipByte(join(out, 'checkpoints', '000002.arrow'));
    const before = contents(out);
    expect(() => Recorder.start(header, { out, resume: true })).toThrow('No earlier checkpoint');
    expect(contents(out)).toEqual(before);
  });

  test('anywhere in the journal is told, and leaves the steps before it', () => {
    const notices = collectNotices();
    const out = stored();
    const journal = join(out, 'steps.jsonl');
    const sound = readFileSync(journal);
    const lastStepEnds = sound.indexOf('\n', sound.indexOf('"step":4'));
    fc.assert(
      fc.property(fc.nat(lastStepEnds), fc.boolean(), (at, isCut) => {
        writeFileSync(journal, isCut ? sound.subarray(0, at) : sound.with(at, sound[at] ^ 1));
        const told = notices().length;
        const run = openFolder(out);
        const wholeSteps = sound.toString('latin1', 0, at).match(/"time":.*\n/g)?.length ?? 0;
        expect([run.status, run.steps.length]).toEqual(['stopped', wholeSteps]);
        expect(notices().slice(told)).toContain('steps.jsonl');
      }),
      { seed: 1 },
    );
  });

  test('does not include half a line that a dying writer left', () => {
    const out = stored();
    appendFileSync(join(out, 'steps.jsonl'), '{"crc32":12,"entry":{"step":5,');
    expect(syntheticRun({ out, resume: true }, 6).steps).toEqual([0, 1, 2, 3, 4, 5, 6]);
    expect(openFolder(out).steps).toHaveLength(7);
  });

  test('to the index or the mesh, and a newer format, are named', () => {
    const out = stored();
    flipByte(join(out, 'mesh.arrow'));
    expect(() => openFolder(out).mesh).toThrow('mesh.arrow: the file is damaged');
    const index = join(out, 'grainbook.json');
    const text = readFileSync(index, 'utf8');
    const opening = (changed) => () => (writeFileSync(index, changed), openFolder(out));
    expect(opening(text.replace('"formatVersion": 1', '"formatVersion": 3'))).toThrow(
      'Update Grainbook',
    );
    expect(opening(text.replace('MPa', 'GPa'))).toThrow('the index is damaged');
    expect(opening(text.slice(0, 50))).toThrow('the index is damaged');
    expect(opening(`\ufeff${text.replaceAll('\n', '\r\n')}`)).not.toThrow();
  });
});

test('a refused write names the file, and leaves the run to be resumed', () => {
  const out = scratchFolder();
  const recorder = Recorder.start(header, { out, checkpointEvery: 1 });
  for (const step of [0, 1]) recordStep(recorder, header, step);
  const obstacle = join(out, 'elements', '000002.arrow');
  mkdirSync(obstacle);
  expect(() => recordStep(recorder, header, 2)).toThrow(
    /000002\.arrow cannot be written.*steps up to 1 were stored/,
  );
  recorder.finish('failed');
  rmSync(obstacle, { recursive: true });
  expect(syntheticRun({ out, resume: true }).savedSteps).toEqual([0, 1, 2, 3, 4]);
});
