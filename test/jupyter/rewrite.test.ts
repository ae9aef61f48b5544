import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile } from '../../kernel/jupyter/cells/compile.ts';
import { frame, readFrames, type CompiledCell } from '../../kernel/jupyter/link.ts';
import { Declarations, evaluate } from '../../kernel/jupyter/runtime/globals.ts';
import { PassThrough } from 'node:stream';

const AsyncFunction = (async () => {}).constructor as (code: string) => () => Promise<unknown>;

/** Statements that declare `name` from the value `from`. */
const forms: ((name: string, from: string) => string)[] = [
  (name, from) => `const ${name} = ${from} + 1`,
  (name, from) => `let ${name}_, ${name} = await ${from} * 2; ${name}++`,
  (name, from) => `const { a: [${name} = 7] } = { a: [${from} % 2 ? ${from} : undefined] }`,
  (name, from) =>
    `if (${from} > 3) var ${name} = 1; else for (var ${name} = 0; ${name} < 5; ) ${name} += 2`,
  (name, from) => `for (var { length: ${name} } of [String(${from})]) {}`,
  (name, from) =>
    `const ${name} = await ${name}F()\nasync function ${name}F() { return await (await ${from}) - 1 }`,
  (name, from) =>
    `class ${name}C { static v = ${from} }\nconst ${name} = ${name}C.v + ${name}C.name.length`,
  (name, from) =>
    `let ${name} = 0; l: for await (const x of [${from}, 2]) { ${name} += x; continue l }`,
];

test('a program gives what JavaScript gives, however it is cut into cells', async () => {
  const step = fc.record({ form: fc.constantFrom(...forms), endsCell: fc.boolean() });
  const property = fc.asyncProperty(
    fc.array(step, { minLength: 1, maxLength: 8 }),
    async (steps) => {
      const statements = steps.map(({ form }, i) => form(`v${i}`, i === 0 ? '3' : `v${i - 1}`));
      const all = `[${steps.map((_, i) => `v${i}`)}]`;
      const expected = await AsyncFunction(
        `'use strict'; ${statements.join(';\n')}; return ${all}`,
      )();

      const cells =
        statements.map((text, i) => `${text};${steps[i].endsCell ? '\f' : '\n'}`).join('') + all;
      const declarations = new Declarations();
      const context = {
        result: undefined,
        wait: (x: unknown) => x,
        declare: declarations.declare.bind(declarations),
      };
      for (const source of cells.split('\f')) {
        const { code, names } = compile('cell', source) as CompiledCell;
        await (evaluate(code, names) as (given: object) => unknown)(context);
      }
      expect(context.result).toEqual(expected);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test("messages between the kernel's processes survive any splitting of their bytes", () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
  const property = fc.property(fc.array(fc.string()), sizes, (values, sizes) => {
    const sent = values.map((value) => ({ kind: 'input' as const, value }));
    const bytes = Buffer.concat(sent.map(frame));
    const stream = new PassThrough();
    const received: unknown[] = [];
    readFrames(stream, (message) => received.push(message));
    for (let at = 0, i = 0; at < bytes.length; i++) {
      stream.emit('data', bytes.subarray(at, (at += sizes[i % sizes.length])));
    }
    expect(received).toEqual(sent);
  });
  fc.assert(property, { seed: 1 });
});
