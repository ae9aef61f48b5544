import { afterAll, beforeAll, expect, test } from 'vitest';
import { kernelIdle, labCommand, runAllCells, startLab } from '../support/lab.ts';

let lab: Awaited<ReturnType<typeof startLab>>;
beforeAll(async () => void (lab = await startLab()));
afterAll(() => lab?.stop());

test('JupyterLab keeps its token, and listens on loopback', async () => {
  expect(new URL(lab.url).hostname).toBe('127.0.0.1');
  expect((await fetch(`${lab.url}api/contents`)).status).toBe(403);
  expect((await fetch(`${lab.url}api/contents?token=${lab.token}`)).status).toBe(200);
});

test('the controls work in the browser, before and after a reload', async () => {
  const page = await lab.open('controls.ipynb', [
    `interact(
  {
    angle: slider({ description: 'angle to the axis', max: 90, step: 15, value: 30 }),
    rate: slider({ min: 1e-4, max: 1, log: true }),
    lattice: ['fcc', 'bcc'],
    twins: false,
    name: 'Cu',
  },
  (values) => console.log(Object.values(values).join(' ')),
);`,
    `const bar = progressBar({ description: 'steps', max: 4 });
const log = outputArea();
const step = () => log.append(markdown\`step **\${++bar.value}**\`);
vbox(hbox(button({ description: 'Step', onClick: step }), bar), log)`,
  ]);
  const shows = (text: string) => page.locator('.widget-output', { hasText: text }).waitFor();
  const handle = page.locator('.noUi-handle').first();
  await runAllCells(page);
  await shows('30 0.0001 fcc false Cu');
  await handle.press('ArrowRight');
  await page.locator('.widget-dropdown select').selectOption('bcc');
  await page.locator('.widget-checkbox input').check();
  await page.locator('.widget-text input').fill('Fe');
  await shows('45 0.0001 bcc true Fe');
  await page.getByRole('button', { name: 'Step', exact: true }).click();
  await shows('step 1');

  await labCommand(page, 'docmanager:save');
  await page.reload();
  await kernelIdle(page);
  await shows('45 0.0001 bcc true Fe');
  expect(await page.locator('.widget-readout').first().textContent()).toBe('45');
  await handle.press('ArrowRight');
  await shows('60 0.0001 bcc true Fe');
  await page.getByRole('button', { name: 'Step', exact: true }).click();
  await shows('step 2');
  expect(await page.locator('.progress-bar').getAttribute('style')).toContain('width: 50%');
});
