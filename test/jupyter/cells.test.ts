import { mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sharedKernel } from '../support/shared-kernel.ts';

const { kernel, valueOf } = sharedKernel();

let clock = 1e9;
function write(name: string, text: string) {
  const path = join(kernel.folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  utimesSync(path, ++clock, clock);
}

describe('declarations', () => {
  test.each([
    ['a const', ['const a = 1; const get = () => a', 'const a = 2', 'get()'], '2'],
    ['a let', ['let n = 0; function up() { n++ }', 'let n = 10', 'up(); n'], '11'],
    [
      'a function',
      ['function f() { return 1 } const g = () => f()', 'function f() { return 2 }', 'g()'],
      '2',
    ],
    [
      'a class',
      ['class K { v = 1 } const make = () => new K()', 'class K { v = 2 }', 'make()'],
      'K { v: 2 }',
    ],
    ['an enum', ['enum E { A, B }', 'enum E { C = 5 }', 'E'], "{ '5': 'C', C: 5 }"],
    ['a const enum', ['const enum Axis { X, Y }', 'Axis.Y'], '1'],
    [
      'a namespace',
      ['namespace N { export const u = 1 }', 'namespace N { export const w = 2 }', 'N'],
      '{ w: 2 }',
    ],
    ['a type', ['type T = number; interface I { t: T }', 'const i: I = { t: 1 }; i'], '{ t: 1 }'],
    [
      'a pattern',
      ['const { p, q: [r = 3], ...s } = { p: 1, q: [], z: 2 }', '[p, r, s]'],
      '[ 1, 3, { z: 2 } ]',
    ],
    [
      'a change of kind',
      ['const c = 1', 'let c = 2', 'c++', 'function c() {}', 'var c = 5; c'],
      '5',
    ],
    ['a let without a value', ['let e = 1', 'let e', '[e]'], '[ undefined ]'],
    [
      'var in blocks and loops',
      ['if (true) { var v = 1 } for (var [k] of [[7]]); for (var j = 0; j < 2; j++);', '[v, k, j]'],
      '[ 1, 7, 2 ]',
    ],
    ['a value made from its former self', ['const m = 2', 'const m = m * 3', 'm'], '6'],
    [
      'exports',
      ['export const x1 = 1; export default function x2() {} export class X3 {}', '[x1, x2, X3]'],
      '[ 1, [Function: x2], [class X3] ]',
    ],
    [
      'an abstract class',
      [
        'abstract class B { abstract n: number }',
        'class D extends B { n = 1 }',
        'new D() instanceof B',
      ],
      'true',
    ],
    [
      'a decorated class',
      [
        'const seen: string[] = []; const note = (_: unknown, c: { name?: string }) => void seen.push(c.name!); @note class Dec {}',
        '[seen, Dec.name]',
      ],
      "[ [ 'Dec' ], 'Dec' ]",
    ],
  ])('%s carries across cells, and can be run again', async (_, cells, expected) => {
    expect(await valueOf(...cells)).toBe(expected);
  });

  test('functions are hoisted, and recursion reaches the newest definition', async () => {
    const fib =
      'const early = fib(5); function fib(n) { return n < 2 ? n : fib(n - 1) + fib(n - 2) }';
    const count = 'let calls = 0; const plain = fib; fib = (n) => (calls++, plain(n)); fib(3)';
    expect(await valueOf(fib, count, '[early, calls]')).toBe('[ 5, 5 ]');
  });

  test('a failed initialiser leaves the name free, and an old value in place', async () => {
    expect((await kernel.run('let broken = JSON.parse("{")')).reply.ename).toBe('SyntaxError');
    expect(await valueOf('typeof broken')).toBe("'undefined'");
    expect(await valueOf('let broken = 1', 'broken')).toBe('1');
    await kernel.run('let broken = JSON.parse("{")');
    expect(await valueOf('++broken')).toBe('2');
  });

  test('a constant cannot be assigned to, and block variables stay in their block', async () => {
    await valueOf('const fixed = 1; { const inner = 2 } for (let step = 0; step < 1; step++);');
    expect((await kernel.run('fixed = 2')).reply.evalue).toMatch(/'fixed', which is a constant/);
    expect(await valueOf('[typeof inner, typeof step]')).toBe("[ 'undefined', 'undefined' ]");
  });

  test("a variable named like one of Node's globals harms nothing", async () => {
    const other = await kernel.run(
      `const URL = 'a', Promise = 'b', process = 'rolling'; console.log(process)`,
    );
    expect(other.stdout).toBe('rolling\n');
    expect(await valueOf('[URL, await process, typeof globalThis.process]')).toBe(
      "[ 'a', 'rolling', 'object' ]",
    );
    await valueOf('const { URL, Promise, process } = globalThis');
  });
});

test.each([
  ['1 + 1;', '2'],
  ['{ a: 1, b: 2 }', '{ a: 1, b: 2 }'],
  ['await Promise.resolve(4) // a comment', '4'],
  ['await await 5', '5'],
  ['Promise.resolve(4)', 'Promise { 4 }'],
  ['"text"', "'text'"],
  ['null', 'null'],
  ['const nothing = 1', undefined],
  ['', undefined],
  ['`a\r\n${await 1}`.length\r\n', '3'],
  ['let sum = 0; for await (const x of [1, 2]) sum += await x; sum', '3'],
  ['using held = { [Symbol.dispose]() {}, n: 4 }; const twice = 2 * held.n; twice', '8'],
  ['await using pool = { async [Symbol.asyncDispose]() {} }; 5;', '5'],
  ['try { 1 } finally {}', undefined],
  [
    'const named = () => 1, also = (class {}), three = named() + 2; [named.name, also.name, three]',
    "[ 'named', 'also', 3 ]",
  ],
  ['[1] instanceof Array && structuredClone({}) instanceof Object', 'true'],
])('the result of %j is %s', async (code, expected) => {
  expect(await valueOf(code)).toBe(expected);
});

describe('imports', () => {
  test('built-ins, in every form', async () => {
    const cell = `import path, { basename as base, PlatformPath } from 'node:path'; import * as os from 'os'; import 'node:util'`;
    const use = `[path.extname('a.b'), base('/x/y'), typeof os.cpus, typeof (await import('fs')).stat, typeof require('fs')]`;
    expect(await valueOf(cell, cell, use)).toBe("[ '.b', 'y', 'function', 'function', 'object' ]");
  });

  test('packages beside the notebook, of both module systems', async () => {
    write('node_modules/esm/package.json', '{"type":"module","exports":{"import":"./main.js"}}');
    write('node_modules/esm/main.js', 'export const one = 1; export default 2;');
    write('node_modules/cjs/index.js', 'Object.assign(module.exports, { three: 3 });');
    const cell = `import two, { one } from 'esm'; import { three } from 'cjs'; [one, two, three, (await import('esm')).one]`;
    expect(await valueOf(cell)).toBe('[ 1, 2, 3, 1 ]');
  });

  test('the library is the one whose names are global, also from a local file', async () => {
    write('uses.ts', `export { Orientations as Theirs } from 'grainbook';`);
    const cell = `import * as library from 'grainbook'; import { Theirs } from './uses.ts';`;
    expect(
      await valueOf(cell, 'library.Orientations === Orientations && Theirs === Orientations'),
    ).toBe('true');
  });

  test('local TypeScript and JSON, read again after an edit', async () => {
    write(
      'lib/law.ts',
      `import { Rate, rate } from './rate'; export enum Kind { A }\nexport const law = (): Rate => rate;`,
    );
    write('lib/rate.ts', 'export type Rate = number; export const rate: Rate = 1;');
    write('data.json', '{"n":5}');
    const cell = `import { law, Kind } from './lib/law.js'; import data from './data.json'; [law(), Kind.A, data.n]`;
    expect(await valueOf(cell)).toBe('[ 1, 0, 5 ]');
    expect(await valueOf(`law === (await import('./lib/law.ts')).law`)).toBe('true');
    write('lib/rate.ts', 'export type Rate = number; export const rate: Rate = 2;');
    expect(await valueOf(cell)).toBe('[ 2, 0, 5 ]');
  });

  test.each([
    [`import _ from 'low1'`, 'low1'],
    [`const _ = require('low2')`, 'low2'],
    [`let { default: _ } = await import('low3')`, 'low3'],
  ])('%s loads a package that looks for a global of that name', async (code, name) => {
    write(`node_modules/${name}/index.js`, 'module.exports = { old: globalThis._, one: 1 };');
    expect(await valueOf('delete globalThis._', code, '_')).toBe('{ old: undefined, one: 1 }');
  });

  test.each([
    ['node_modules/shy/index.js', 'shy', 'module.exports = 1'],
    ['shy.mjs', './shy.mjs', 'export default 1'],
  ])('%s is tried again after it has failed', async (path, specifier, exporting) => {
    write(path, `if (!globalThis.mayLoad) throw new Error('not yet'); ${exporting}`);
    const cell = `import shy from '${specifier}'; shy`;
    expect((await kernel.run(cell)).reply.evalue).toBe('not yet');
    expect(await valueOf('globalThis.mayLoad = true', cell)).toBe('1');
    await valueOf('delete globalThis.mayLoad');
  });

  test.each([
    `import outer from './outer.cjs'`,
    `const outer = require('./outer.cjs')`,
    `import { outer } from './wrapper.ts'`,
  ])('%s reads CommonJS again after an edit, and only then', async (cell) => {
    write('wrapper.ts', `export { default as outer } from './outer.cjs';`);
    const outer = (n: number) => `module.exports = [${n}, require('./inner.cjs')];`;
    write('outer.cjs', outer(1));
    write('inner.cjs', 'module.exports = 1;');
    expect(await valueOf(cell, 'const first = outer', cell, '[first === outer, ...outer]')).toBe(
      '[ true, 1, 1 ]',
    );
    write('inner.cjs', 'module.exports = 2;');
    expect(await valueOf(cell, 'outer')).toBe('[ 1, 2 ]');
    write('outer.cjs', outer(3));
    expect(await valueOf(cell, 'outer')).toBe('[ 3, 2 ]');
  });

  test('a type, whatever it is called and wherever else its name stands', async () => {
    write(
      'kinds.ts',
      `export type vec = number[]; export interface Grain {} export type { vec as row };`,
    );
    const cell = `import { vec, row, Grain } from './kinds.ts';
      const g: Grain = { Grain: 'Grain' }; ((Grain) => Grain)(g).Grain`;
    expect(await valueOf(cell)).toBe("'Grain'");
    const { reply } = await kernel.run(`import { vex } from './kinds.ts'`);
    expect(reply.evalue).toMatch(/no export named 'vex'/);
  });

  test.each([
    [`import 'absent'`, /Cannot find the package 'absent'\. Install it with npm in /],
    [`import './absent.ts'`, /Cannot find module .*absent\.ts'$/],
    [`import { readFil } from 'node:fs'`, /'node:fs' has no export named 'readFil'/],
    [`import { Nope } from 'node:fs'; new Nope()`, /no export named 'Nope'/],
    [`import './bad.ts'`, /bad\.ts, line 2: Expression expected/],
  ])('%s says what is wrong', async (code, message) => {
    write('bad.ts', '\nconst a = ;');
    expect((await kernel.run(code)).reply.evalue).toMatch(message);
  });
});

describe('stack traces', () => {
  test("name the user's cells and lines, and nothing of the kernel", async () => {
    const defined = await kernel.run(
      'interface Gap {\n  a: number;\n}\n\nasync function inner(o: any) {\n  await 0;\n  return Math.max(1,\n    o.x.y);\n}',
    );
    const failed = await kernel.run('// first\nconst got = await inner({});');
    const [a, b] = [defined, failed].map(({ reply }) => reply.execution_count);
    const frames = failed.traceback.split('\n').filter((line) => line.startsWith('  at '));
    expect(frames).toEqual([`  at inner (In[${a}]:8:9)`, `  at In[${b}]:2:13`]);
    expect(failed.traceback).toContain('   8 |     o.x.y);\n     |         ^');
  });

  test('name the lines of a local file', async () => {
    write(
      'thrower.ts',
      'type A = 1;\ntype B = 2;\n\nexport function fail(): never {\n  throw new RangeError("x");\n}',
    );
    const { traceback } = await kernel.run(`import { fail } from './thrower.ts';\nfail()`);
    expect(traceback).toMatch(/at fail \(.*thrower\.ts:5:9\)\n {2}at In\[\d+\]:2:1\n/);
  });

  test("leave out the library's frames when the fault is in the input", async () => {
    const { traceback } = await kernel.run('Orientations.random(3, { sed: 1 })');
    expect(traceback).toMatch(
      /^InputError: .*Did you mean 'seed'.*\n {2}at In\[\d+\]:1:14\n.*\n.*\^$/,
    );
  });

  test.each([
    ['\nlet a = ;', /^SyntaxError: Expression expected\.\n {2}at In\[\d+\]:2:9/],
    ['1;\n\nbreak;', /^SyntaxError: Illegal break statement\n {2}at In\[\d+\]:3:/],
    ['throw "text"', /^Uncaught 'text'$/],
    ['throw Object.create(null)', /^Uncaught \[Object: null prototype\]/],
    [
      'throw new Error("outer", { cause: new TypeError("inner") })',
      /^Error: outer[^]*Caused by TypeError: inner/,
    ],
    ['function loop() { loop() } loop()', /^RangeError[^]{0,200}again and again$/],
  ])('%j is reported', async (code, pattern) => {
    expect((await kernel.run(code)).traceback).toMatch(pattern);
  });
});

test('an unknown name is met with the likely causes', async () => {
  const messageOf = async (code: string) => (await kernel.run(code)).reply.evalue;
  expect(await messageOf('run')).toBe(
    'run is not defined. Has the cell that declares it been run?',
  );
  expect(await messageOf('simulat({})')).toMatch(/Or did you mean simulate\?$/);
});
