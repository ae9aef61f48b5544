import { describe, expect, test } from 'vitest';
import { startOf } from '../../kernel/base/processes.ts';
import { startKernel } from '../support/kernel.ts';
import { orphanedKernel } from '../support/orphan.ts';
import { scratchFolder } from '../support/scratch.ts';
import { sharedKernel } from '../support/shared-kernel.ts';

const { kernel, valueOf } = sharedKernel();

describe('execute', () => {
  test('only stored cells are counted, and a silent one shows nothing', async () => {
    const { execution_count: count } = (await kernel.run('1')).reply;
    const silent = await kernel.run('const quiet = 1; console.log(1); display(1); 2', {
      silent: true,
    });
    expect(
      kernel.messages
        .filter((m) => m.parent === silent.id)
        .map((m) => m.type)
        .sort(),
    ).toEqual(['execute_reply', 'status', 'status']);
    const unstored = await kernel.run('quiet', { store_history: false });
    expect([silent, unstored].map(({ reply }) => reply.execution_count)).toEqual([count, count]);
    expect(unstored.text).toBe('1');
    const { history } = await kernel.request('history_request', {
      hist_access_type: 'tail',
      n: 1,
      output: true,
    });
    expect(history).toEqual([[1, count, ['1', '1']]]);
  });

  test('user expressions are evaluated after the cell, and fail one by one', async () => {
    const user_expressions = { good: 'u * 2', throws: 'absent', unreadable: '1 +' };
    const { reply } = await kernel.run('const u = 21', { user_expressions });
    expect(reply.user_expressions).toMatchObject({
      good: { status: 'ok', data: { 'text/plain': '42' }, metadata: {} },
      throws: { status: 'error', ename: 'ReferenceError' },
      unreadable: { status: 'error', ename: 'SyntaxError' },
    });
  });

  test.each([
    [true, 'aborted'],
    [false, 'ok'],
  ])(
    'with stop_on_error %s, the cell queued behind a failure is %s',
    async (stop_on_error, status) => {
      const failing = kernel.start('await input(); throw new Error("no")', { stop_on_error });
      const queued = kernel.start('1');
      await kernel.request('kernel_info_request', {});
      await kernel.next((m) => m.parent === failing.id && m.type === 'input_request');
      kernel.send('input_reply', { value: '' }, { channel: 'stdin' });
      expect((await failing.done).reply.status).toBe('error');
      expect((await queued.done).reply.status).toBe(status);
      expect(await valueOf('2')).toBe('2');
    },
  );
});

test('a cell that comes on the control channel is answered there', async () => {
  const id = kernel.send('execute_request', { code: '6 * 7' }, { channel: 'control' });
  const reply = await kernel.next((m) => m.parent === id && m.type === 'execute_reply');
  expect(reply).toMatchObject({ channel: 'control', content: { status: 'ok' } });
  await kernel.idle(id);
  expect(kernel.output(id).text).toBe('42');
});

test('input asks the client, if the client allows it', async () => {
  const cell = kernel.start(`await input('Key? ', { password: true })`);
  const question = await kernel.next((m) => m.parent === cell.id && m.type === 'input_request');
  expect(question).toMatchObject({
    channel: 'stdin',
    content: { prompt: 'Key? ', password: true },
  });
  kernel.send('input_reply', { value: 'σ' }, { channel: 'stdin' });
  expect((await cell.done).text).toBe("'σ'");
  expect((await kernel.run('await input()', { allow_stdin: false })).reply.evalue).toMatch(
    /can ask the user/,
  );
});

test('a wrongly signed message is dropped, and an unknown one is let pass', async () => {
  const forged = kernel.send('execute_request', { code: 'var forged = 1' }, { key: 'wrong' });
  await kernel.idle(kernel.send('novel_request', {}));
  expect(await valueOf('typeof forged')).toBe("'undefined'");
  expect(kernel.messages.filter((m) => m.parent === forged)).toEqual([]);
});

test('heartbeat, control and completion answer during a busy loop', async () => {
  const cell = kernel.start('console.log("go"); for (;;);');
  await cell.printed('go');
  expect(await kernel.heartbeat('ping')).toBe('ping');
  const info = await kernel.request('kernel_info_request', {}, { channel: 'control' });
  expect(info.language_info.name).toBe('typescript');
  expect(
    (await kernel.request('complete_request', { code: 'Math.hyp', cursor_pos: 8 })).matches,
  ).toEqual(['hypot']);
  await kernel.interrupt();
  await cell.done;
});

test('comms open from either side, carry buffers, are listed, and close', async () => {
  await valueOf(`Comm.registerTarget('echo', (comm) => { comm.onMessage = ({ data, buffers }) => comm.send(data, buffers); });
    const ours = Comm.open('browser', { hello: 1 });`);
  const opened = await kernel.next((m) => m.type === 'comm_open');
  expect(opened.content).toMatchObject({ target_name: 'browser', data: { hello: 1 } });
  kernel.send('comm_open', { comm_id: 'a', target_name: 'echo', data: {} });
  const id = kernel.send(
    'comm_msg',
    { comm_id: 'a', data: { n: 1 } },
    { buffers: [Uint8Array.of(1, 2)] },
  );
  const echo = await kernel.next((m) => m.parent === id && m.type === 'comm_msg');
  expect([echo.content.data, [...echo.buffers[0]]]).toEqual([{ n: 1 }, [1, 2]]);

  const listed = async (content = {}) => (await kernel.request('comm_info_request', content)).comms;
  expect(await listed({ target_name: 'echo' })).toEqual({ a: { target_name: 'echo' } });
  kernel.send('comm_open', { comm_id: 'b', target_name: 'nobody', data: {} });
  await kernel.next((m) => m.type === 'comm_close' && m.content.comm_id === 'b');
  kernel.send('comm_close', { comm_id: 'a', data: {} });
  await valueOf('ours.close()');
  expect(await listed()).toEqual({});
});

test('shutdown is answered during a busy loop, and leaves no process behind', async () => {
  const doomed = await startKernel();
  const pid = Number((await doomed.run('process.pid')).text);
  await doomed.start('console.log("go"); for (;;);').printed('go');
  const reply = await doomed.request('shutdown_request', { restart: true }, { channel: 'control' });
  expect(reply).toEqual({ status: 'ok', restart: true });
  expect(await doomed.exited).toEqual([0, null]);
  await doomed.stop();
  await expect.poll(() => isRunning(pid)).toBe(false);
});

function isRunning(pid: number) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

test('a kernel ends when its Jupyter has crashed', async () => {
  const pid = await orphanedKernel(scratchFolder());
  await expect.poll(() => startOf(pid)).toBeUndefined();
});
