import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { runsAllTests } from '../support/extent.ts';
import { kernelIdle, labCommand, runAllCells, startLab } from '../support/lab.ts';

let lab: Awaited<ReturnType<typeof startLab>>;
beforeAll(async () => {
  if (runsAllTests) lab = await startLab();
});
afterAll(() => lab?.stop());

test.runIf(runsAllTests)(
  'the launcher opens copies of the course, and replaces no file',
  { timeout: 600_000 },
  async () => {
    const shipped = (path: string) => readFileSync(packagePath('notebooks', path), 'utf8');
    const folder = join(lab.folder, 'my class', 'grainbook-course');
    const copied = (path: string) => readFileSync(join(folder, path), 'utf8');
    const options = 'data/exaconstit/options.toml';
    const annotated = `# My notes\n${shipped(options)}`;
    mkdirSync(join(folder, 'data', 'exaconstit'), { recursive: true });
    writeFileSync(join(folder, options), annotated);
    writeFileSync(join(folder, '03-meshes-and-boundaries.ipynb'), 'my answers');

    const page = await lab.open('start.ipynb', ['1']);
    const cards = page.locator('.jp-LauncherCard[data-category="Grainbook course"]:visible');
    async function choose(title: string, cwd: string, file: string) {
      await labCommand(page, 'launcher:create', { cwd });
      await cards.filter({ hasText: title }).waitFor();
      expect((await cards.allInnerTexts()).map((text) => parseInt(text))).toEqual(
        readdirSync(packagePath('notebooks'))
          .map((name) => parseInt(name))
          .filter(Number.isInteger),
      );
      await cards.filter({ hasText: title }).click();
      await page.locator('.lm-TabBar-tab.jp-mod-current', { hasText: file }).waitFor();
      await kernelIdle(page);
    }

    await choose('ExaConstit', 'my class', '11-exaconstit.ipynb');
    expect(copied('11-exaconstit.ipynb')).toBe(shipped('11-exaconstit.ipynb'));
    expect(copied('03-meshes-and-boundaries.ipynb')).toBe('my answers');
    expect(copied('01-first-polycrystal.ipynb')).toBe(shipped('01-first-polycrystal.ipynb'));
    for (const path of ['solutions/11-exaconstit.md', 'images/bragg.svg'])
      expect(copied(path)).toBe(shipped(path));
    expect(copied(options)).toBe(annotated);
    expect(copied('data/exaconstit/quats.ori')).toBe(shipped('data/exaconstit/quats.ori'));

    // The copy finds its data.
    await labCommand(page, 'notebook:clear-all-cell-outputs');
    await runAllCells(page);
    await labCommand(page, 'docmanager:save');
    expect(copied('11-exaconstit.ipynb')).toMatch(/ExaConstit: [\d.]+ GPa/);

    // Where there is no folder yet, one is made. The sliders of this notebook answer.
    await choose("Schmid's law", '', '02-one-crystal.ipynb');
    expect(readdirSync(join(lab.folder, 'grainbook-course'))).toContain('02-one-crystal.ipynb');
    await runAllCells(page);
    const angle = page.locator('.widget-readout').first();
    await page.locator('.jp-Cell:visible', { hasText: 'interact(' }).scrollIntoViewIfNeeded();
    await angle.fill('0');
    await angle.press('Enter');
    await page.getByText('so g/S = 49.0 MPa').waitFor();
  },
);
