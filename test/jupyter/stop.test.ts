import { beforeAll, describe, expect, test } from 'vitest';
import { sharedKernel } from '../support/shared-kernel.ts';

const { kernel, valueOf } = sharedKernel({ NODE_OPTIONS: '--max-old-space-size=400' });

async function stopped(code: string) {
  const cell = kernel.start(code);
  await cell.printed('go');
  await kernel.interrupt();
  return cell.done;
}

describe('Stop', () => {
  beforeAll(async () => {
    await valueOf(`const kept = 42; const go = () => console.log('go');
      const sleep = (ms: number) => new Promise((done) => setTimeout(done, ms));`);
  });

  test.each([
    ['a busy loop', 'go(); while (true) {}'],
    ['a busy loop after an await', 'await sleep(1); go(); while (true) {}'],
    ['a busy loop that catches everything', 'go(); for (;;) try { for (;;); } catch {}'],
    ['a loop that starves the event loop', 'go(); while (true) await null;'],
    ['a loop of prints', 'while (true) go();'],
    ['a busy loop in a timer', 'await new Promise(() => setTimeout(() => { go(); for (;;); }))'],
    ['a runaway regular expression', `go(); /(a+)+$/.test('a'.repeat(60) + 'b')`],
    ['a blocking wait', 'go(); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)'],
    ['a wait that never ends', 'go(); await new Promise(() => {})'],
    ['a wait for input', 'go(); await input()'],
    [
      'a display that never gets ready',
      `go(); ({ [Symbol.for('Jupyter.display')]: () => new Promise(() => {}) })`,
    ],
  ])('ends %s, runs abort listeners and keeps the variables', async (_, code) => {
    const listen = `let aborted = false; cellSignal()!.onabort = () => { aborted = true; };`;
    expect((await stopped(`${listen}\n${code}`)).reply).toMatchObject({
      status: 'error',
      ename: 'Interrupted',
    });
    const after = await kernel.run('await sleep(1); go(); [kept, aborted]');
    expect([after.stdout, after.text]).toEqual(['go\n', '[ 42, true ]']);
  });

  test('says where the code was, and runs finally blocks around a wait', async () => {
    const waiting = await stopped(
      `try {\n  go();\n  await sleep(1e9);\n} finally {\n  console.log('tidy');\n}`,
    );
    expect(waiting.traceback).toMatch(/at In\[\d+\]:3:3/);
    expect(waiting.stdout).toBe('go\ntidy\n');
  });

  test.each([
    'for (;;) { await sleep(1); turns++; }',
    'for (;;) { try { await sleep(1); } catch {} turns++; }',
    `for await (const _ of require('timers/promises').setInterval(1)) turns++;`,
  ])('leaves nothing running of: %s', async (loop) => {
    await stopped(`let turns = 0; go(); ${loop}`);
    expect(
      await valueOf('await sleep(20); const then = turns; await sleep(50); turns - then'),
    ).toBe('0');
  });

  test('lets work that has the signal end in its own way', async () => {
    const { reply } = await stopped(`await new Promise((_, reject) => {
      cellSignal()!.onabort = () => reject(new RangeError('mine')); go(); })`);
    expect(reply.ename).toBe('RangeError');
  });

  test('ends a busy loop that a finished cell left behind', async () => {
    const cell = kernel.start('void setTimeout(() => { go(); for (;;); }, 50)');
    await Promise.all([cell.done, cell.printed('go')]);
    await kernel.interrupt();
    expect(await valueOf('kept')).toBe('42');
  });

  test('cancels the queued cells, and does nothing to an idle kernel', async () => {
    const [running, queued] = [kernel.start('go(); await sleep(1e9)'), kernel.start('1')];
    await running.printed('go');
    await kernel.request('kernel_info_request', {});
    await kernel.interrupt();
    expect((await queued.done).reply.status).toBe('aborted');
    await kernel.interrupt();
    expect(await valueOf('await sleep(600); kept')).toBe('42');
  });

  test.skipIf(process.platform === 'win32')(
    'works by signal too, and ends a subprocess',
    async () => {
      const script = `console.log('go'); setInterval(() => {}, 1000)`;
      const cell = kernel.start(
        `require('child_process').execFileSync(process.execPath, ['-e', "${script}"], { stdio: 'inherit' })`,
      );
      await cell.printed('go');
      process.kill(kernel.pid, 'SIGINT');
      expect((await cell.done).reply.status).toBe('error');
      expect(await valueOf('kept')).toBe('42');
    },
  );
});

test.each([
  ['void setTimeout(() => { throw new Error("late") }, 20)', 'Uncaught Error: late'],
  [
    'void setTimeout(() => Promise.reject(new Error("late")), 20)',
    'Unhandled rejection: Error: late',
  ],
])('%s is shown below its own cell, and kills nothing', async (code, message) => {
  const cell = kernel.start(`const survivor = 1; ${code}`);
  const next = kernel.run('await new Promise((done) => setTimeout(done, 100)); survivor');
  await cell.printed('late');
  expect(kernel.output(cell.id).stderr).toContain(message);
  expect(await next).toMatchObject({ text: '1', stderr: '' });
});

describe('when the process dies', () => {
  test.each([
    ['process.exit(3)', /exited with code 3/],
    ['const hoard = []; for (;;) hoard.push(new Array(1e6).fill(0.5));', /ran out of memory/],
  ])('in %s, the user is told why, and can go on', async (code, cause) => {
    const { reply, stdout } = await kernel.run(
      `const lost = slider(); display(lost); console.log('last words'); ${code}`,
    );
    expect(reply.evalue).toMatch(cause);
    expect(reply.evalue).toContain('All variables are lost');
    expect(stdout).toContain('last words');
    expect((await kernel.request('comm_info_request', {})).comms).toEqual({});
    expect(await valueOf(`['lost' in globalThis, typeof Orientations]`)).toBe(
      "[ false, 'function' ]",
    );
  });

  test('between cells, the next cell says so too', async () => {
    const cell = kernel.start('process.pid');
    process.kill(Number((await cell.done).text), 'SIGKILL');
    await cell.printed('died');
    expect(await kernel.run('1')).toMatchObject({
      text: '1',
      stderr: expect.stringContaining('died'),
    });
  });
});
