import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { notebookOf } from '../support/lab.ts';
import { runPython } from '../support/python.ts';
import { scratchFolder } from '../support/scratch.ts';

test('jupyter_kernel_test passes, with no test skipped', async () => {
  const { status, stderr } = await runPython(
    [packagePath('test', 'jupyter', 'conformance.py')],
    scratchFolder(),
  );
  expect(status, stderr).toBe(0);
  expect(stderr).toMatch(/Ran 14 tests.*\s+OK\s*$/);
});

test.skipIf(process.platform === 'win32')('jupyter console works in a terminal', async () => {
  const { status, stderr } = await runPython(
    [packagePath('test', 'jupyter', 'terminal.py')],
    scratchFolder(),
  );
  expect(status, stderr).toBe(0);
});

test('nbclient keeps the state of widgets in the notebook', async () => {
  const folder = scratchFolder();
  const cells = ['interact({ n: slider({ value: 7 }) }, ({ n }) => markdown`**${n * n}**`)'];
  writeFileSync(join(folder, 'a.ipynb'), notebookOf(cells));
  const script = `import nbclient, nbformat
nbformat.write(nbclient.execute(nbformat.read('a.ipynb', 4)), 'a.ipynb')`;
  const { status, stderr } = await runPython(['-c', script], folder);
  expect(status, stderr).toBe(0);
  const { widgets } = JSON.parse(readFileSync(join(folder, 'a.ipynb'), 'utf8')).metadata;
  expect(JSON.stringify(widgets)).toContain('"text/markdown":"**49**"');
});
