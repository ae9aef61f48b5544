import { describe, expect, test } from 'vitest';
import { checkbox, dropdown, interact, slider } from '../../kernel/jupyter/public.ts';
import { sharedKernel } from '../support/shared-kernel.ts';

const { kernel, valueOf } = sharedKernel();
const VIEW = 'application/vnd.jupyter.widget-view+json';

/** The state of a widget, as a browser would hold it after all messages so far. */
const stateOf = (id: string) =>
  Object.assign(
    {},
    ...kernel.messages.filter((m) => m.content.comm_id === id).map((m) => m.content.data.state),
  );
const childrenOf = (id: string): string[] =>
  stateOf(id).children.map((name: string) => name.replace('IPY_MODEL_', ''));
const tell = (comm_id: string, data: object, buffers?: Uint8Array[]) =>
  kernel.idle(kernel.send('comm_msg', { comm_id, data }, { buffers }));
const change = (id: string, state: object) =>
  tell(id, { method: 'update', state, buffer_paths: [] });
const textIn = (area: string) =>
  stateOf(area)
    .outputs.map((o) => o.text ?? o.evalue ?? o.data['text/plain'])
    .join('|');

async function show(code: string, metadata = {}) {
  const { outputs, traceback } = await kernel.run(code, {}, metadata);
  expect(traceback).toBeUndefined();
  const views = outputs.filter((m) => m.type !== 'update_display_data' && m.content.data?.[VIEW]);
  expect(views).toHaveLength(1);
  return views[0].content.data[VIEW].model_id as string;
}

test('a value follows both sides, and a change from the browser is echoed', async () => {
  const id = await show(`const seen = []; const menu = dropdown({ options: { Cu: 29, Fe: 26 } });
    menu.onChange((value) => seen.push(value)); menu`);
  expect(stateOf(id)).toMatchObject({
    _model_name: 'DropdownModel',
    _options_labels: ['Cu', 'Fe'],
    index: 0,
  });
  await change(id, { index: 1 });
  expect(kernel.messages.findLast((m) => m.type === 'comm_msg')!.content.data).toMatchObject({
    method: 'echo_update',
    state: { index: 1 },
  });
  expect(await valueOf('menu.value = 29; seen')).toBe('[ 26, 29 ]');
  expect(stateOf(id).index).toBe(0);
});

test('binary state travels as buffers, both ways and through the control channel', async () => {
  const id =
    await show(`const raw = new Widget({ module: 'm', version: '1', model: 'M', view: 'V' },
    { points: { list: [Float64Array.of(1, 2).subarray(1)] }, back: new Uint8Array() }); raw`);
  const opened = await kernel.next((m) => m.content.comm_id === id);
  expect(opened.metadata).toEqual({ version: '2.1.0' });
  expect(opened.content.data).toMatchObject({
    state: { points: { list: [null] } },
    buffer_paths: [['points', 'list', 0], ['back']],
  });
  expect(opened.buffers[0].readDoubleLE()).toBe(2);
  await tell(id, { method: 'update', state: {}, buffer_paths: [['back']] }, [Uint8Array.of(7)]);
  expect(await valueOf(`raw.get('back')[0]`)).toBe('7');

  kernel.send('comm_open', { comm_id: 'control', target_name: 'jupyter.widget.control', data: {} });
  await tell('control', { method: 'request_states' });
  const { data } = (await kernel.next((m) => m.content.comm_id === 'control')).content;
  expect(data.states[id]).toMatchObject({
    model_name: 'M',
    model_module: 'm',
    state: { _view_name: 'V' },
  });
  expect(data.buffer_paths).toContainEqual([id, 'state', 'points', 'list', 0]);
});

test('a cell can wait for a click, and what a listener prints or throws shows below its button', async () => {
  const cell =
    kernel.start(`const go = button({ onClick: () => console.log('clicked') }); display(go);
    await new Promise<void>((done) => go.onClick(done)); go.onClick(() => { throw new Error('oops') }); 1`);
  const { content } = await kernel.next((m) => m.parent === cell.id && m.type === 'display_data');
  const click = () =>
    tell(content.data[VIEW].model_id, { method: 'custom', content: { event: 'click' } });
  await click();
  expect(await cell.done).toMatchObject({ stdout: 'clicked\n', text: '1' });
  await click();
  expect(
    (await kernel.next((m) => m.parent === cell.id && m.type === 'error')).content.evalue,
  ).toBe('oops');
});

test('an output area takes what is printed inside it, also after an await', async () => {
  const area = await show('const area = outputArea(); area');
  const { stdout } =
    await kernel.run(`const inside = area.capture(async () => { await 0; console.log('in'); display('a').update('b'); });
    console.log('out'); await inside;`);
  expect([stdout, textIn(area)]).toEqual(['out\n', 'in\n|b']);
  await valueOf('area.clear()');
  expect(textIn(area)).toBe('');
});

test('running a cell again frees its old widgets, but not those in other cells or in variables', async () => {
  const [old, other] = [
    await show('slider()', { cellId: 'a' }),
    await show('slider()', { cellId: 'b' }),
  ];
  const held = await show('const held = slider(); held', { cellId: 'c' });
  await show('slider()', { cellId: 'a' });
  await kernel.run('', {}, { cellId: 'd', deletedCells: ['c'] });
  const open = async () => {
    await valueOf(
      `require('v8').setFlagsFromString('--expose-gc'); require('vm').runInNewContext('gc')()`,
    );
    return Object.keys((await kernel.request('comm_info_request', {})).comms);
  };
  await expect.poll(open).not.toContain(old);
  expect(await open()).toEqual(expect.arrayContaining([other, held]));
});

describe('interact', () => {
  test('has run once when its cell ends, and runs again on a change', async () => {
    const [n, mode, , area] = childrenOf(
      await show(`interact({ n: slider({ value: 2 }), mode: ['square', 'fail'], on: true },
      ({ n, mode }) => { if (mode === 'fail') throw new Error('bad mode'); console.log('n =', n); return n * n; })`),
    );
    expect([stateOf(n).description, textIn(area)]).toEqual(['n', 'n = 2\n|4']);
    await change(n, { value: 3 });
    await expect.poll(() => textIn(area)).toBe('n = 3\n|9');
    await change(mode, { index: 1 });
    await expect.poll(() => textIn(area)).toBe('bad mode');
  });

  test('a new value cancels the stale run, whose output is dropped', async () => {
    const [n, area] = childrenOf(
      await show(`const log: string[] = [];
      interact({ n: slider() }, async ({ n }, signal) => {
        signal.onabort = () => log.push('abort ' + n);
        console.log('start', n);
        try { if (n === 1) await new Promise(() => {}); } finally { console.log('end', n); log.push('end ' + n); }
      })`),
    );
    await change(n, { value: 1 });
    await expect.poll(() => textIn(area)).toBe('start 1\n');
    await change(n, { value: 2 });
    await expect.poll(() => textIn(area)).toBe('start 2\nend 2\n');
    expect(await valueOf('log')).toBe("[ 'end 0', 'abort 1', 'end 1', 'end 2' ]");
  });

  test('Stop ends a run that is stuck, and the controls still work', async () => {
    const [n, area] = childrenOf(
      await show(`interact({ n: slider() }, ({ n }) => {
      if (n === 1) { require('fs').writeSync(1, 'spinning'); for (;;); } return n; })`),
    );
    await change(n, { value: 1 });
    await kernel.next((m) => m.content.text === 'spinning');
    await kernel.interrupt();
    await expect.poll(() => textIn(area)).toContain('Stopped');
    await change(n, { value: 2 });
    await expect.poll(() => textIn(area)).toBe('2');
  });
});

test.each([
  [() => slider({ min: 2, max: 1 }), /slider: max must be a number above 2/],
  [() => slider({ value: 101 }), /slider: value must be .* up to 100/],
  [() => slider({ step: 10, value: 17 }), /whole number of steps of 10/],
  [() => slider({ log: true }), /with log, min must be a number above 0/],
  [() => checkbox({ valeu: true } as object), /Did you mean 'value'/],
  [() => dropdown({ options: ['fcc', 'bcc'], value: 'fc' as 'fcc' }), /Did you mean 'fcc'/],
  [
    () => interact({ n: [0, 10] as never }, () => {}),
    /interact: n must be a control such as slider/,
  ],
])('a bad option is named: %#', (make, message) => {
  expect(make).toThrow(message);
});

test("a slider's default step reaches its value", () => {
  const steps = [{}, { max: 1 }, { max: 1000, value: 122.4 }].map((options) =>
    slider(options).get('step'),
  );
  expect(steps).toEqual([1, 0.01, 0.1]);
});

describe('what a saved notebook keeps of widgets', () => {
  const chart = 'plot({ x: [0, 1], y: [0, n] }, { height: 120, title: `n is ${n}` })';
  /** The outputs of a cell, each as it was last updated. */
  const keptBy = (cell: string) => {
    const displays = kernel.output(cell).outputs.filter((m) => m.content.transient);
    return [
      ...new Map(displays.map((m) => [m.content.transient.display_id, m.content.data])).values(),
    ];
  };

  test('interact has its picture when the cell ends, and follows the controls', async () => {
    const { id } = await kernel.run(`interact({ n: slider({ value: 2 }) }, ({ n }) => ${chart})`);
    const [first] = keptBy(id);
    expect(first['text/plain']).toBe('n: 2\nChart: n is 2');
    expect(first['text/html']).toContain(first['image/png']);
    await change(childrenOf(first[VIEW].model_id)[0], { value: 3 });
    await expect.poll(() => keptBy(id)[0]['text/plain']).toBe('n: 3\nChart: n is 3');
    expect(keptBy(id)[0]['image/png']).not.toBe(first['image/png']);
  });

  test('a box shows its figures once, and without a browser only as pictures', async () => {
    const code = `const [a, b] = [1, 2].map((n) => ${chart}); vbox(hbox(a, b), '<i>')`;
    const { id } = await kernel.run(code, { allow_stdin: false });
    const [box, ...others] = keptBy(id).filter((data) => data['image/png']);
    expect([others, box[VIEW]]).toEqual([[], undefined]);
    expect(box['text/html'].match(/<img|&lt;i&gt;/g)).toEqual(['<img', '<img', '&lt;i&gt;']);
    expect(Buffer.from(box['image/png'], 'base64').readUInt32BE(16)).toBe(950);
  });
});
