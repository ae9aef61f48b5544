// The ```ts blocks of a page run in order, as the cells of a notebook, among the sample files.
// A statement such as `mesh.volume; // 3` claims its value: to a millionth if it has one or two digits,
// and otherwise to the digits given. Code that cannot run here is marked ```js.
import { cpSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { Project } from '../../kernel/jupyter/language/project.ts';
import { typeWarnings } from '../../kernel/jupyter/language/warnings.ts';
import { fixture } from '../support/reference.ts';
import { sharedKernel } from '../support/shared-kernel.ts';

const { kernel, valueOf } = sharedKernel();
const types = packagePath('dist', 'kernel', 'index.d.ts');
const project = new Project({ name: 'grainbook', module: 'grainbook', types });

const pages = ['README.md', ...readdirSync(packagePath('docs')).map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith('.md'))
  .map((page) => {
    const text = readFileSync(packagePath(page), 'utf8');
    const blocks = [...text.matchAll(/^ *```ts\r?\n([^]*?)^ *```/gm)];
    const cells = blocks.map(({ 1: code, index }) => ({
      code,
      place: `${page}:${text.slice(0, index).split('\n').length}`,
    }));
    return { page, cells };
  })
  .filter(({ cells }) => cells.length > 0);

const CLAIM = `function __claim(value, stated) {
  const [, whole, decimals = '', exponent = 0] = /(\\d+)(?:\\.(\\d+))?(?:e(.*))?/.exec(stated);
  const tolerance = (whole + decimals).length < 3 ? 1e-6 * Math.max(1, whole) : 0.5 * 10 ** -decimals.length;
  if (Math.abs(value - Number(stated)) <= tolerance * 10 ** exponent) return;
  throw new Error('The page says ' + stated + ', but the value is ' + value);
}`;

function withClaims(code: string) {
  const { statements } = ts.createSourceFile('cell.ts', code, ts.ScriptTarget.Latest, true);
  return statements.filter(ts.isExpressionStatement).reduceRight((text, { expression, end }) => {
    const stated = /^ \/\/ (-?\d[\d.]*(?:e-?\d+)?)(?:\r?\n|$)/.exec(code.slice(end))?.[1];
    if (stated === undefined) return text;
    const claim = `__claim(${expression.getText()}, '${stated}');`;
    return text.slice(0, expression.getStart()) + claim + text.slice(end);
  }, code);
}

// The checks are made here and not in the kernel, so that no page sees the names of another.
const unchecked = (code: string) => `// @ts-nocheck\n${code}`;

test('a wrong claim is noticed', async () => {
  await valueOf(unchecked(CLAIM), unchecked(withClaims('Math.PI; // 3.14\n')));
  for (const code of ['Math.PI; // 3.15\n', 'Math.PI; // 3\n']) {
    const { traceback } = await kernel.run(unchecked(withClaims(code)));
    expect(traceback).toContain('but the value is 3.14159');
  }
});

test.each(pages)('the code in $page runs, and gives what it says', async ({ page, cells }) => {
  const folder = join(kernel.folder, page);
  cpSync(fixture('samples'), folder, { recursive: true });
  const filter = (path: string) => !path.endsWith('expected');
  cpSync(fixture('cases', 'fcc-refined-box'), folder, { recursive: true, filter });
  const afresh = `process.chdir(${JSON.stringify(folder)});
    for (const [name, value] of Object.entries(await import('grainbook')))
      Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });`;
  await valueOf(unchecked(CLAIM), unchecked(afresh));
  project.forgetCells();

  for (const { code, place } of cells) {
    const draft = project.draft(code);
    expect.soft(typeWarnings(project, place, draft)).toBe('');
    project.keep(draft);
    const { traceback, outputs } = await kernel.run(unchecked(withClaims(code)));
    expect(traceback, place).toBeUndefined();
    // An error inside `interact` goes to its output widget, and the cell itself succeeds.
    expect(JSON.stringify(outputs.map(({ content }) => content)), place).not.toContain('"ename"');
  }
});
