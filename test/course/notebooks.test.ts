// Runs two lessons, and with GRAINBOOK_TESTS=all every one and its worked solutions after it.
// With `--mode save`, which is `npm run notebooks`, the results replace the notebooks.
import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { Project } from '../../kernel/jupyter/language/project.ts';
import { typeWarnings } from '../../kernel/jupyter/language/warnings.ts';
import { copyCourse } from '../../kernel/setup/course.ts';
import { CLAIM, unchecked, withClaims } from '../package/claims.ts';
import { blocksOf } from '../package/manual.ts';
import { runsAllTests } from '../support/extent.ts';
import { runPython } from '../support/python.ts';
import { scratchFolder } from '../support/scratch.ts';

const FIGURE = 'application/vnd.grainbook.figure.v1+json';
const CONTROLS = 'application/vnd.jupyter.widget-view+json';
const WIDGET = 'application/vnd.grainbook.widget.v1+json';
const isSaving = process.env.MODE === 'save';

const names = readdirSync(packagePath('notebooks')).filter((name) => /^\d\d-.*\.ipynb$/.test(name));
const textOf = (name: string) => readFileSync(packagePath('notebooks', name), 'utf8');
const codeOf = (notebook) => notebook.cells.filter((cell) => cell.cell_type === 'code');
const outputsOf = (notebook) => codeOf(notebook).flatMap((cell) => cell.outputs);
const sourceOf = (cell): string => [cell.source].flat().join('');
const picturesOf = (notebook) => outputsOf(notebook).filter(({ data }) => data?.['image/png']);
const warningsOf = (notebook): string[] =>
  outputsOf(notebook).flatMap(({ name, text }) => (name === 'stderr' ? text : []));

const solutionsOf = (name: string) => {
  const page = `notebooks/solutions/${name.replace('.ipynb', '.md')}`;
  return existsSync(packagePath(page)) ? blocksOf(page).map(({ code }) => code) : [];
};

function withSolutions(name: string) {
  const notebook = JSON.parse(textOf(name));
  const cells = [CLAIM, ...solutionsOf(name).map(withClaims)].map((code, i) => ({
    ...{ cell_type: 'code', id: `solution-${i}`, source: unchecked(code) },
    ...{ execution_count: null, metadata: {}, outputs: [] },
  }));
  return JSON.stringify({ ...notebook, cells: [...notebook.cells, ...cells] });
}

const EXECUTE = `import nbclient, nbformat, sys
notebook = nbformat.read(sys.argv[1], 4)
nbclient.execute(notebook, record_timing=False, coalesce_streams=True, startup_timeout=180)
nbformat.write(notebook, sys.argv[1])`;

/** Drops what belongs to one run of the kernel, so that saving again changes only what has changed. */
function forKeeping(notebook) {
  delete notebook.metadata.widgets;
  for (const output of outputsOf(notebook)) {
    for (const type of [FIGURE, WIDGET])
      if (output.data?.[type]) output.data[type].model_id = 'saved';
    delete output.data?.[CONTROLS];
  }
  return `${JSON.stringify(notebook, null, 1)}\n`;
}

const chosen = runsAllTests || isSaving ? names : names.filter((name) => /^0[02]-/.test(name));
if (!runsAllTests) test.skip('skipped: the other lessons run with GRAINBOOK_TESTS=all');

test.each(chosen)('%s runs through nbclient', { timeout: 600_000 }, async (name) => {
  // With only the files that the launcher would copy.
  const extension = scratchFolder();
  copyCourse(extension);
  const folder = join(extension, 'course');
  writeFileSync(join(folder, name), runsAllTests ? withSolutions(name) : textOf(name));
  // Each notebook ends with a check that throws.
  const { status, stderr } = await runPython(['-c', EXECUTE, name], folder);
  expect(status, stderr).toBe(0);
  const notebook = JSON.parse(readFileSync(join(folder, name), 'utf8'));
  notebook.cells = notebook.cells.filter(({ id }) => !id.startsWith('solution-'));
  expect(warningsOf(notebook).filter((line) => !line.startsWith('Notice: '))).toEqual([]);
  for (const line of warningsOf(notebook)) {
    const said = line.slice('Notice: '.length).trim();
    expect(outputsOf(notebook).filter((each) => JSON.stringify(each).includes(said))).toHaveLength(
      1,
    );
  }
  if (isSaving) writeFileSync(packagePath('notebooks', name), forKeeping(notebook));
  const outline = (each) => [picturesOf(each).length, warningsOf(each).length];
  const hint = 'pictures and notices; "npm run notebooks" saves them anew';
  expect(outline(notebook), hint).toEqual(outline(JSON.parse(textOf(name))));
});

test.each(names)('%s is saved whole, small, and free of this machine', (name) => {
  const notebook = JSON.parse(textOf(name));
  const code = codeOf(notebook).map(sourceOf);
  expect(picturesOf(notebook).length).toBeGreaterThanOrEqual(2);
  expect(code.join('\n')).toMatch(/^\/\/ Your own.*:\n\/\/ .*;$/m);
  expect(code.at(-1)).toContain('throw new Error');
  expect(sourceOf(notebook.cells.at(-1))).toMatch(/^## Exercises/);
  expect(textOf(name).length).toBeLessThan(700_000);
  expect(textOf(name)).not.toContain('grainbook test-');
  for (const [, linked] of textOf(name).matchAll(/\]\(([\w/-]+\.(?:ipynb|md|svg))\)/g))
    expect(existsSync(packagePath('notebooks', linked)), linked).toBe(true);
});

// The kernel sends a slow warning after its cell has ended, when nbclient no longer listens.
test('no cell or solution has a type warning, also with the lines for your own files', () => {
  const types = packagePath('dist', 'kernel', 'index.d.ts');
  const project = new Project({ name: 'grainbook', types, version: '', module: '' });
  const wrong = project.draft('Mesh.box({ cells: "many" })');
  expect(typeWarnings(project, 'wrong', wrong)).toContain('Type warning');

  // Such a line starts a cell of its own here, so that it replaces what was declared before it.
  const swapped = (source: string) => source.split(/^\/\/ .*:\n\/\/ (?=.*;$)/m);
  const warnings = names.flatMap((name) => {
    const sources: string[] = codeOf(JSON.parse(textOf(name))).map(sourceOf);
    return [[...sources, ...solutionsOf(name)], sources.flatMap(swapped)].flatMap((cells) => {
      project.forgetCells();
      return cells.flatMap((source) => {
        const draft = project.draft(source);
        const found = typeWarnings(project, name, draft);
        project.keep(draft);
        return found || [];
      });
    });
  });
  expect(warnings.join('\n')).toBe('');
});
