import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { describePublic, publicFile } from '../support/reference.ts';
import { changedDeck, expectRowsClose, readRows, runInScratch } from './support.ts';

const stored = (name: string) => publicFile('exaconstit', name);

/** Half a unit in the last of the six digits that ExaConstit prints. */
const rounding = (value: number) => 5e-6 * 10 ** Math.floor(Math.log10(Math.abs(value)));

describePublic("ExaConstit's own test decks", () => {
  it.each([
    'voce_full',
    'voce_pa',
    'voce_bcc',
    'voce_nl_full',
    'voce_full_cyclic',
    'voce_full_cyclic_cs',
    'voce_full_cyclic_csm',
    'mtsdd_full',
    'mtsdd_bcc',
  ])('%s gives the stored stress', async (name) => {
    const { rows } = await runInScratch(stored(`${name}.toml`));
    const expected = readRows(stored(`${name.replace('_nl', '')}_stress.txt`));
    expectRowsClose(rows(`test_${name}_stress.txt`), expected, 2e-5);
  });

  it.each(['voce_ea', 'voce_ea_cs'])('%s gives all its stored averages', async (name) => {
    const { rows } = await runInScratch(stored(`${name}.toml`));
    const both = (kind: string) =>
      [rows(`test_${name}_${kind}.txt`), readRows(stored(`${name}_${kind}.txt`))] as const;
    expectRowsClose(...both('stress'), 2e-5);
    expectRowsClose(...both('pl_work'), 2e-5);

    // Measured against the strain, since 2e-5 of the gradient itself would let much pass.
    const [gradients, storedGradients] = both('def_grad');
    const strain = storedGradients.at(-1)![8] - 1;
    expect(gradients).toHaveLength(storedGradients.length);
    storedGradients.forEach((row, step) =>
      row.forEach((value, at) =>
        expect(Math.abs(gradients[step][at] - value)).toBeLessThanOrEqual(
          rounding(value) + 2e-5 * strain,
        ),
      ),
    );

    // ExaConstit's plastic rate of deformation lags by one step.
    const [rates, storedRates] = both('dp_tensor');
    expectRowsClose(rates.slice(0, -1), storedRates.slice(1), 1e-3);
  });

  it('mtsdd_full_auto gives the converged stress on the stored steps', async () => {
    const floc = 'mtsdd_full_auto_dt.txt';
    const nsteps = readFileSync(stored(floc), 'utf8').trim().split('\n').length;
    const { file } = changedDeck(stored('mtsdd_full_auto.toml'), {
      'Time.Custom': { nsteps, floc },
    });
    const { rows } = await runInScratch(file);
    const expected = readRows(stored('mtsdd_full_auto_converged_stress.txt'));
    expectRowsClose(rows('test_mtsdd_full_auto_stress.txt'), expected, 2e-5);
  });

  it('mtsdd_full_auto ends within 1 % of it on steps of its own', async () => {
    const { rows } = await runInScratch(stored('mtsdd_full_auto.toml'));
    const stress = rows('test_mtsdd_full_auto_stress.txt');
    const expected = readRows(stored('mtsdd_full_auto_converged_stress.txt'));
    expectRowsClose(stress.slice(-1), expected.slice(-1), 0.01);
    const steps = rows('auto_dt_out.txt').flat();
    expect(steps).toHaveLength(stress.length);
    expect(steps.reduce((sum, step) => sum + step)).toBeCloseTo(10, 9);
  });
});
