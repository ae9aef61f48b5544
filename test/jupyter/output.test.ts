import { tableFromArrays } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { represent } from '../../kernel/jupyter/output/represent.ts';
import { sharedKernel } from '../support/shared-kernel.ts';

const { kernel, valueOf } = sharedKernel();
const shown = async (code: string) => (await kernel.run(code)).data;

describe('rich values', () => {
  test("the library's objects are summaries", async () => {
    const data = await shown('Mesh.box({ cells: [20, 20, 20] })');
    expect(data['text/html']).toMatch(/^<table>/);
    expect(data['text/plain'].length).toBeLessThan(1000);
  });

  test('Markdown, HTML and LaTeX', async () => {
    expect((await shown('markdown`$\\sigma$ = ${1}`'))['text/markdown']).toBe('$\\sigma$ = 1');
    expect((await shown('latex`\\frac{1}{2}`'))['text/latex']).toBe('$$\\frac{1}{2}$$');
    expect((await shown('latex("$x$")'))['text/latex']).toBe('$x$');
    const list = 'html`<ul>${["<a>"].map((text) => html`<li>${text}</li>`)}</ul>`';
    expect((await shown(list))['text/html']).toBe('<ul><li>&lt;a&gt;</li></ul>');
  });

  test("a user's class displays itself, and slow displays keep their place", async () => {
    const { outputs } = await kernel.run(`class Slow {
        async [Symbol.for('Jupyter.display')]() {
          await new Promise((done) => setTimeout(done, 20));
          return { 'image/png': Uint8Array.of(1, 2, 3) };
        }
      }
      console.log('a'); display(new Slow()); console.log('b'); new Slow()`);
    expect(outputs.map((m) => m.type)).toEqual([
      'stream',
      'display_data',
      'stream',
      'execute_result',
    ]);
    expect(outputs[1].content.data).toEqual({ 'image/png': 'AQID', 'text/plain': 'Slow {}' });
  });

  test('a display method that fails says so, and one that gives nothing shows nothing', async () => {
    const withMethod = (body: string) => `({ [Symbol.for('Jupyter.display')]() { ${body} } })`;
    expect(await valueOf(withMethod('throw new Error("oops")'))).toContain(
      'could not display itself. Error: oops',
    );
    expect(await valueOf(withMethod('return "<b>"'))).toContain('keyed by MIME type');
    expect((await kernel.run(withMethod('return {}'))).outputs).toEqual([]);
  });

  test('a display is updated from a later cell, and output can be cleared', async () => {
    const [first] = (await kernel.run('const handle = display("one")')).outputs;
    const second = await kernel.run(
      'handle.update(html("two")); clearOutput({ wait: true }); display(1)',
    );
    expect(second.outputs.map((m) => m.type)).toEqual(['clear_output', 'display_data']);
    const update = await kernel.next((m) => m.type === 'update_display_data');
    expect(update.content).toMatchObject({
      data: { 'text/html': 'two' },
      transient: first.content.transient,
    });
  });

  test('an Arrow table shows its ends, with its text escaped', () => {
    const table = tableFromArrays({
      step: Int32Array.from({ length: 1000 }, (_, i) => i),
      '<σ>': Float64Array.from({ length: 1000 }, (_, i) => i / 3),
    });
    const data = represent(table) as Record<string, string>;
    const lines = data['text/plain'].split('\n');
    expect([lines.length, lines[2], lines.at(-2), lines.at(-1)]).toEqual([
      13,
      '   1  0.333333',
      ' 999       333',
      '1000 rows × 2 columns',
    ]);
    expect(data['text/html']).toContain('<th>&lt;σ&gt;</th>');
    expect(represent(table.getChild('step'))).toEqual({
      'text/plain': 'Vector<Int32>(1000) [0, 1, 2, 3, 4, …, 995, 996, 997, 998, 999]',
    });
  });

  test.each([
    ['a long array', () => new Float64Array(1e7)],
    [
      'nested arrays',
      () => Array(500).fill(Array(500).fill(Array(500).fill(Array(500).fill(0.1)))),
    ],
    [
      'nested arrays in an object',
      () => ({ a: Array(500).fill(Array(500).fill(Array(500).fill(Array(500).fill(0.1)))) }),
    ],
    [
      'an object with many keys',
      () => Object.fromEntries(Array.from({ length: 2e4 }, (_, i) => [`k${i}`, i])),
    ],
    ['long text', () => 'x'.repeat(1e7)],
  ])('%s does not flood the page', (_, make) => {
    const text = (represent(make()) as Record<string, string>)['text/plain'];
    expect(text.length).toBeLessThan(20_000);
    expect(text).toMatch(/more (items|characters)/);
  });
});

describe('printing', () => {
  test('a million lines are batched and cut off with a notice', async () => {
    const { outputs, stdout, stderr, text } = await kernel.run(
      'for (let i = 0; i < 1e6; i++) console.log(i); "end"',
    );
    expect(stdout).toBe(Array.from({ length: 10_000 }, (_, i) => `${i}\n`).join(''));
    expect(stderr).toMatch(/cut off after 10,000 lines[^]*990,000 lines were not shown/);
    expect(outputs.length).toBeLessThan(1000);
    expect(text).toBe("'end'");
  });

  test('so are a huge line and a flood of displays', async () => {
    const line = await kernel.run('console.log("x".repeat(1e7))');
    expect([line.stdout.length, line.stderr]).toEqual([1e6, expect.stringContaining('cut off')]);
    const displays = await kernel.run('for (let i = 0; i < 5000; i++) display(i)');
    expect([displays.outputs.length, displays.stderr]).toEqual([
      1001,
      expect.stringContaining('cut off'),
    ]);
  });

  test('a flood of updates is thinned out, and the last of each arrives', async () => {
    const { outputs } = await kernel.run(`const bar = progressBar({ max: 5000 }); display(bar);
      const shown = display(0);
      for (let i = 1; i <= 5000; i++) { bar.value = i; shown.update(i); clearOutput({ wait: true }); console.log(i); }`);
    const last = (type: string) => outputs.findLast((m) => m.type === type)!.content;
    expect([
      last('comm_msg').data.state.value,
      last('update_display_data').data['text/plain'],
      last('stream').text,
    ]).toEqual([5000, '5000', '5000\n']);
    expect(outputs.length).toBeLessThan(10_000);
  });

  test('the streams keep their order, and text stays whole', async () => {
    const { outputs } = await kernel.run(`console.log('a'); console.error('b');
      for (const byte of Buffer.from('σ')) process.stdout.write(Uint8Array.of(byte));
      console.error('\\ud800')`);
    expect(outputs.map((m) => m.content.text)).toEqual(['a\n', 'b\n', 'σ', '\ufffd\n']);
  });
});
