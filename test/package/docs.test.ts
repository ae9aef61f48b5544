// The ```ts blocks of a page run in order, as the cells of a notebook, among the sample files. Each
// example of the API reference runs by itself, after the block at the top of api.md. Code that
// cannot run here is marked ```ts check-only, and has only its types checked. Python runs last, in
// the same folder. With `--mode save`, which is `npm run gallery`, the pictures are saved.
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { Project } from '../../kernel/jupyter/language/project.ts';
import { typeWarnings } from '../../kernel/jupyter/language/warnings.ts';
import { runsAllTests } from '../support/extent.ts';
import { runPython } from '../support/python.ts';
import { fixture } from '../support/reference.ts';
import { sharedKernel } from '../support/shared-kernel.ts';
import { CLAIM, unchecked, withClaims } from './claims.ts';
import { blocksOf, PAGES, type Block } from './manual.ts';

const { kernel, valueOf } = sharedKernel();
const types = packagePath('dist', 'kernel', 'index.d.ts');
const project = new Project({ name: 'grainbook', module: 'grainbook', types });

/** Files that the examples read besides the samples, by the names that they have there. */
const BORROWED = {
  'exaconstit-output': 'cases/fcc-refined-box/expected',
  'refined.mesh': 'meshes/mfem/mixed.mesh',
  'sol.gf': 'meshes/mfem/cubic.gf',
  'grid.vti': 'damask/rotated/grid.vti',
  'load.yaml': 'damask/rotated/load.yaml',
  'material.yaml': 'damask/rotated/material.yaml',
  'first-run': 'results/format-1',
};

const isCode = ({ language }: Block) => ['ts', 'ts check-only', 'python'].includes(language);
const isReference = (page: string) => page.startsWith('docs/api/');
if (!runsAllTests) test.skip("skipped: the reference's examples run with GRAINBOOK_TESTS=all");
const pages = PAGES.filter((page) => !isReference(page))
  .map((page) => ({
    page,
    cells: blocksOf(page).filter(isCode),
    examples:
      page === 'docs/api.md' && runsAllTests
        ? PAGES.filter(isReference).flatMap(blocksOf).filter(isCode)
        : [],
  }))
  .filter(({ cells }) => cells.length > 0);

test('a wrong claim is noticed', async () => {
  await valueOf(unchecked(CLAIM), unchecked(withClaims('Math.PI; // 3.14\n')));
  for (const stated of ['3.15', '3', 'about 3.4', 'true']) {
    const { traceback } = await kernel.run(unchecked(withClaims(`Math.PI; // ${stated}\n`)));
    expect(traceback).toContain('but the value is 3.14159');
  }
});

test('every block says what it is, so that none is passed over by mistake', () => {
  const isKnown = (block: Block) =>
    isCode(block) || ['ts declaration', 'ts source', 'sh', 'text'].includes(block.language);
  expect(PAGES.flatMap(blocksOf).filter((block) => !isKnown(block))).toEqual([]);
});

async function startAfresh(folder: string) {
  cpSync(fixture('samples'), folder, { recursive: true });
  const filter = (path: string) => !path.endsWith('expected');
  cpSync(fixture('cases', 'fcc-refined-box'), folder, { recursive: true, filter });
  for (const [name, path] of Object.entries(BORROWED)) {
    cpSync(fixture(path), join(folder, name), { recursive: true });
  }
  const afresh = `process.chdir(${JSON.stringify(folder)});
    for (const [name, value] of Object.entries(await import('grainbook')))
      Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });`;
  await valueOf(unchecked(CLAIM), unchecked(afresh));
  project.forgetCells();
}

/** With `isAlone`, what the block declares is gone afterwards. */
async function tryOut({ code, language, place, picture }: Block, folder: string, isAlone: boolean) {
  if (language === 'python') {
    const { status, stderr } = await runPython(['-c', code], folder);
    return expect(status, `${place}: ${stderr}`).toBe(0);
  }
  const draft = project.draft(code);
  expect.soft(typeWarnings(project, place, draft)).toBe('');
  if (language === 'ts check-only') return;
  if (!isAlone) project.keep(draft);

  // Types are checked here and not in the kernel, so that no page sees the names of another.
  const { id, done } = kernel.start(
    unchecked(isAlone ? `{${withClaims(code)}\n}` : withClaims(code)),
  );
  if (code.includes('await input(')) {
    await kernel.next(({ type, parent }) => type === 'input_request' && parent === id);
    kernel.send('input_reply', { value: '8' }, { channel: 'stdin' });
  }
  const { traceback, outputs } = await done;
  expect.soft(traceback, place).toBeUndefined();
  // An error inside `interact` goes to its output widget, and the cell itself succeeds.
  const said = JSON.stringify(outputs.map(({ content }) => content));
  if (!traceback) expect.soft(said, place).not.toContain('"ename"');
  // So does a sweep whose jobs fail.
  expect.soft(said, place).not.toContain('jobs failed');
  if (!picture) return;
  const drawn = outputs.findLast(({ content }) => content.data?.['image/png']);
  const png = Buffer.from(drawn?.content.data['image/png'] ?? '', 'base64');
  expect.soft(png.length, `${place} draws ${picture}`).toBeGreaterThan(3000);
  if (process.env.MODE === 'save') writeFileSync(packagePath('docs', picture), png);
}

test.each(pages)(
  'the code in $page runs, and gives what it says',
  async ({ page, cells, examples }) => {
    const folder = join(kernel.folder, page);
    await startAfresh(folder);
    for (const cell of cells) await tryOut(cell, folder, false);
    for (const example of examples) await tryOut(example, folder, true);
  },
  600_000,
);
