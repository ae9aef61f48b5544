import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { sharedKernel } from '../support/shared-kernel.ts';

const { kernel, valueOf } = sharedKernel();

/** `‸` marks the cursor. */
const at = (text: string) => ({ code: text.replace('‸', ''), cursor_pos: [...text].indexOf('‸') });
const complete = (text: string) => kernel.request('complete_request', at(text));
const inspect = (text: string, detail_level = 0) =>
  kernel.request('inspect_request', { ...at(text), detail_level });

async function warningsOf(code: string) {
  const { id, reply } = await kernel.run(code);
  // The service works in order, so once it has answered this, it has checked the cell.
  await kernel.idle(kernel.send('complete_request', at('Math.‸')));
  return { status: reply.status, warnings: kernel.output(id).stderr };
}

beforeAll(async () => {
  await valueOf(`interface Anneal {
      /** In kelvin. */
      temperature: number; time?: number; gas?: 'argon' | 'air' }
    /** Heats the sample. */
    function anneal(options: Anneal): number { return options.temperature; }
    class Sample { width = 1; weigh() { return 2; } }
    const sample = new Sample();
    let counter = 0;
    const parsed = JSON.parse('{"inner":{"alpha":1,"beta":2}}');`);
});

describe('completion', () => {
  test.each([
    ['sample.w‸', ['weigh', 'width']],
    ['anne‸', ['anneal']],
    ['count‸', ['counter']],
    ['anneal({ ‸', ['temperature', 'gas', 'time']],
    ['anneal({ temperature: 1, t‸ })', ['time']],
    [`anneal({ gas: 'ar‸' })`, ['argon']],
    ['Orientations.random(3, { s‸', ['seed']],
    ['orientations‸', ['Orientations']],
    [`import { readFileS‸ } from 'node:fs'`, ['readFileSync']],
    ['const local = [1];\nlocal.fla‸', ['flat', 'flatMap']],
    ['parsed.inner.‸', ['alpha', 'beta']],
    ['nonsense.‸', []],
  ])('of %j', async (text, matches) => {
    expect((await complete(text)).matches).toEqual(matches);
  });

  test("knows a slip law's own names, also in its copies", async () => {
    const law = `slipLaw({ parameters: { storage: 1, scale: 2 }, state: { rho: 1 },
      flow: (tau, { rho }, p) => tau / (p.scale * rho), evolve: (rate, _, p) => ({ rho: p.storage * rate }) })`;
    const ours = 'voce({ m: 0.02, h0: 400, g0: 17, gSat: 122 })';
    const added = 'parameters: { stiff: 3 }, state: { recall: 0 }';
    for (const [text, matches] of [
      ['slipLaw({ parameters: { storage: 1 }, flow: (tau, _, p) => p.st‸', ['storage']],
      [`${law}.with({ parameters: { sc‸`, ['scale']],
      [`${law}.with({ ${added}, flow: (tau, state, p) => p.st‸`, ['stiff', 'storage']],
      [`${law}.with({ ${added}, flow: (tau, state) => state.r‸`, ['recall', 'rho']],
      [`${ours}.with({ ${added}, flow: (tau, state, p) => p.st‸`, ['stiff']],
      [`${ours}.with({ flow: (tau, state) => state.ha‸`, ['hardness']],
    ] as const)
      expect((await complete(text)).matches, text).toEqual(matches);
    const sound = `${law}.with({ ${added}, evolve: (rate, { rho }, p) => ({ recall: p.stiff * rho * rate }) });
      ${ours}.with({ parameters: { h: 1 }, evolve: (_, { hardness }, p) => ({ hardness: p.h * p.h0 / hardness }) })`;
    expect(await warningsOf(sound)).toEqual({ status: 'ok', warnings: '' });
  });

  test('counts in code points', async () => {
    expect(await complete('"𝜎𝜀"; sample.wi‸')).toMatchObject({
      matches: ['width'],
      cursor_start: 13,
      cursor_end: 15,
    });
  });

  test('follows the newest declaration', async () => {
    await valueOf('const changing = 1', 'const changing = "text"');
    expect((await complete('changing.toU‸')).matches).toEqual(['toUpperCase']);
  });
});

describe('Shift-Tab', () => {
  test.each(['anneal‸', 'ann‸eal(1)', 'anneal(‸', 'anneal({ temperature: 300, ‸'])(
    'at %j shows the signature and the docs',
    async (text) => {
      const { data } = await inspect(text);
      expect(data['text/plain']).toMatch(/anneal\(options: Anneal\): number\n\nHeats the sample\./);
      expect(data['text/plain']).toContain('temperature: number  In kelvin.');
    },
  );

  test("shows the library's docs, a variable's type and, on request, the source", async () => {
    expect((await inspect('slider(‸')).data['text/markdown']).toMatch(
      /`max\?: number` Default: 100/,
    );
    expect((await inspect('counter‸')).data['text/plain']).toBe('let counter: number');
    expect((await inspect('anneal‸', 1)).data['text/plain']).toContain(
      'return options.temperature',
    );
    expect(await inspect('nonsense‸')).toMatchObject({ status: 'ok', found: false });
  });
});

describe('type errors', () => {
  test.each([
    ['\nconst wrong: number = "a"', /:2:7: Type 'string' is not assignable to type 'number'/],
    ['anneal({ temperature: "hot" })', /:1:10: Type 'string'/],
    ['counter = "many"', /Type 'string'/],
    ['sample * 2', /arithmetic operation/],
    ['sample.widht', /Did you mean 'width'/],
  ])('in %j are warnings, and the cell runs', async (code, warning) => {
    expect(await warningsOf(code)).toEqual({
      status: 'ok',
      warnings: expect.stringMatching(warning),
    });
  });

  test.each([
    'const sample = new Sample(); counter++',
    'const twice = (x) => 2 * x; const list = []; list.push(twice(1)); let later; later = 1',
    'const sample = sample',
    'const typed: Anneal = { temperature: 1 }; const mine: Sample = sample; const o: Orientations = Orientations.random(1)',
    `import { join } from 'node:path'; await new Promise((done) => setTimeout(done)); join('a', import.meta.dirname)`,
    'try { JSON.parse("{") } catch (error) { error.message }',
    `interact({ a: slider(), b: ['x', 'y'], c: true, d: dropdown({ options: [1, 2] }) }, ({ a, b, c, d }) => { const all: [number, 'x' | 'y', boolean, 1 | 2] = [a, b, c, d]; })`,
    '// @ts-nocheck\nconst ignored: number = "a"',
  ])('are not found in %j', async (code) => {
    expect(await warningsOf(code)).toEqual({ status: 'ok', warnings: '' });
  });

  test('are found against a local file', async () => {
    writeFileSync(join(kernel.folder, 'local.ts'), 'export const half = (x: number) => x / 2;');
    await valueOf(`import { half } from './local.ts'`);
    expect((await warningsOf('half("a")')).warnings).toMatch(
      /'string' is not assignable to parameter/,
    );
  });
});

test.each([
  ['const a = 1', { status: 'complete' }],
  ['function f() {', { status: 'incomplete', indent: '  ' }],
  ['if (a) {\n  f(1, // why', { status: 'incomplete', indent: '  ' }],
  ['1 +', { status: 'incomplete' }],
  ['`text', { status: 'incomplete' }],
  ['/* note', { status: 'incomplete' }],
  ['"text', { status: 'invalid' }],
  ['1 + )', { status: 'invalid' }],
  ['anneal?', { status: 'complete' }],
])('to a console, %j is %j', async (code, expected) => {
  expect(await kernel.request('is_complete_request', { code })).toMatchObject(expected);
});

test('a call that fits no overload gets one complaint', async () => {
  const { warnings } = await warningsOf('plotStressStrain(Promise.resolve(1))');
  expect(warnings).toMatch(
    /^Type warning at \S+ Argument of type 'Promise<number>' [^\n]*\(TS2769\)/,
  );
});
