// A law that cannot be compiled, or gives no answer, is refused with its line and what to write.
import { describe, expect, test } from 'vitest';
import { Mesh, crystal, materialPoint, slipLaw, uniaxial, voce } from '../../kernel/index.ts';
import { CUBIC } from '../solver/helpers.ts';
import { sharedKernel } from '../support/shared-kernel.ts';

const fcc = (options) => crystal({ lattice: 'fcc', elastic: CUBIC, slip: slipLaw(options) });
const flow = (tau) => Math.sign(tau) * Math.abs(tau / 20) ** 10;
const hardening = {
  parameters: { h: 1, g0: Array(12).fill(20), q: { self: 1, other: 2 } },
  flow,
  state: { g: 1 },
};
const mesh = Mesh.box({ cells: [1, 1, 1] });
const table = [1, 2, 3];
let calls = 0;
const forEver = (x) => forEver(x);

test.each<[string, object, RegExp]>([
  [
    'an open loop',
    {
      flow: (tau) => {
        while (tau > 1) tau /= 2;
        return tau;
      },
    },
    /length that is known beforehand/,
  ],
  [
    'an endless loop',
    {
      flow: (tau) => {
        // eslint-disable-next-line for-direction -- a loop with no end is the fault under test
        for (let i = 0; i >= 0; i++) tau += 1;
        return tau;
      },
    },
    /does not end/,
  ],
  ['endless recursion', { flow: (tau) => forEver(tau) }, /does not end/],
  ['an unknown index', { flow: (tau) => table[tau] }, /index must be known beforehand/],
  ['an index past the end', { flow: (tau) => tau * table[3] }, /list of 3 has no entry 3/],
  [
    'a write to a captured list',
    { flow: (tau) => (table[0] = tau) },
    /only an entry of a list or object made here/,
  ],
  [
    'a write to a captured variable',
    { flow: (tau) => tau * ++calls },
    /'calls' is declared outside/,
  ],
  [
    'a captured object',
    { flow: (tau) => tau * mesh.volume },
    /'mesh' comes from outside the law and is a Mesh.*parameters/,
  ],
  ['printing', { flow: (tau) => (console.log(tau), tau) }, /'console' comes from outside/],
  [
    'a way to a constructor',
    { flow: (tau) => [].constructor.constructor('return 1')() * tau },
    /a list's constructor cannot be compiled/,
  ],
  [
    'a random number',
    { flow: (tau) => tau * Math.random() },
    /no compiled function of Math named 'random'/,
  ],
  ['new', { flow: (tau) => new Float64Array(1)[0] * tau }, /new cannot be compiled/],
  ["Python's and MATLAB's power", { flow: (tau) => tau ^ 3 }, /Write \*\* instead/],
  [
    'a missing return',
    {
      flow: (tau) => {
        void tau;
      },
    },
    /Is a return missing/,
  ],
  [
    'a branch with no result',
    {
      flow: (tau) => {
        if (tau > 0) return tau;
      },
    },
    /Every branch must give numbers/,
  ],
  [
    'a misspelt parameter',
    { parameters: { rho0: 1 }, flow: (tau, _, p) => tau * p.rho },
    /no parameter 'rho'. Did you mean 'rho0'/,
  ],
  [
    'a misspelt state',
    { ...hardening, flow: (tau, { gg }) => tau / gg, evolve: () => ({ g: 0 }) },
    /no state 'gg'. Did you mean 'g'/,
  ],
  ['no evolve', hardening, /evolve is missing.*rate of g/],
  ['a missing rate', { ...hardening, evolve: () => ({}) }, /no rate for 'g'/],
  ['a rate of nothing', { ...hardening, evolve: () => ({ g: 0, G: 1 }) }, /'G', which is no state/],
  [
    'a name that runs use',
    { flow, state: { stress: 1 }, evolve: () => ({ stress: 0 }) },
    /cannot be named 'stress'/,
  ],
  [
    'a shared state of one system',
    { flow, pointState: { g: 1 }, evolve: (slipRate) => ({ g: slipRate }) },
    /all systems share 'g'.*totalSlipRate/,
  ],
  [
    'the wrong system in a sum',
    { ...hardening, evolve: (_, s, p, { sum }) => ({ g: sum((other) => other.g * p.g0) }) },
    /p\.g0 of the system at hand.*q\.g0/,
  ],
  [
    'a matrix as a number',
    { ...hardening, evolve: (_, s, p) => ({ g: 2 * p.q }) },
    /stands where a number is needed/,
  ],
  ['a list of the wrong length', { flow, parameters: { g: [1, 2] } }, /g has 2 values.*12 systems/],
  [
    'a power of a negative number',
    { flow: (tau) => (tau / 20) ** 2.5 },
    /flow gives NaN.*Math.abs\(x\) \*\* n/,
  ],
  [
    'a division by zero',
    { flow: (tau) => (tau / Math.abs(tau)) * tau ** 2 },
    /NaN at tau = 0.*Math.sign/,
  ],
  [
    'a missing sign',
    { flow: (tau) => Math.abs(tau / 20) ** 10 },
    /flow curve falls.*Math.sign\(tau\) missing/,
  ],
  ['a falling curve', { flow: (tau) => tau * Math.exp(-Math.abs(tau) / 50) }, /flow curve falls/],
  [
    'a rate that has no value at rest',
    { ...hardening, evolve: (slipRate) => ({ g: Math.log(Math.abs(slipRate)) }) },
    /rate of 'g' is -Infinity at a slip rate of 0/,
  ],
])('%s', (_, options, message) => {
  expect(() => fcc(options)).toThrow(message);
  expect([calls, table]).toEqual([0, [1, 2, 3]]);
});

test('a misspelt change is refused', () => {
  const law = voce({ m: 0.02, h0: 400, g0: 17, gSat: 122.4 });
  expect(() => law.with({ parameters: { gsat: 1 } })).toThrow(/Did you mean 'gSat'/);
  expect(() => law.with({ parameters: { m: 50 } })).toThrow(/m must be a number/);
});

test('a change that would do nothing is refused', () => {
  const law = voce({ m: 0.02, h0: 400, g0: 17, gSat: 122.4 });
  const renamed = law.with({ name: 'mine' });
  expect(() => renamed.with({ parameters: { latent: 1.4 } })).toThrow(/no equation.*'latent'/);
  expect(() => law.with({ parameters: { gInitial: { byGrain: [20] } } })).toThrow(/'gInitial'/);
  expect(renamed.with({ parameters: { g0: 20, c: 0 } }).parameters.g0).toBe(20);
});

test.each<[string, object, RegExp]>([
  [
    'NaN',
    { flow: (tau, { g }) => Math.sign(tau) * Math.abs(tau / (20 + Math.sqrt(g))) ** 10 },
    /flow gives NaN.*sqrt\(-/,
  ],
  [
    'a falling curve',
    { flow: (tau, { g }) => 1e-5 * tau + (g < 0 ? -2e-5 * tau : 0) },
    /flow curve falls/,
  ],
])('%s that only the run reaches ends it with the cause', async (_, pieces, message) => {
  const material = fcc({ ...pieces, pointState: { g: 1 }, evolve: () => ({ g: -0.5 }) });
  const error = await materialPoint({
    material,
    loading: uniaxial({ rate: 1e-3, strain: 0.005 }),
  }).catch((thrown) => thrown);
  expect(error.message).toMatch(message);
  expect(error.run.times.at(-1)).toBeLessThanOrEqual(2.001);
});

test('a law sees the variable of its own scope, not a global of the same name', () => {
  Object.assign(globalThis, { viscosity: 1 });
  const withViscosity = (viscosity: number) => fcc({ flow: (tau) => tau / viscosity });
  expect(withViscosity(4).law.crystal!.flowRule()(2)[0]).toBe(0.5);
  delete globalThis['viscosity'];
});

describe('in a notebook', () => {
  const { kernel, valueOf } = sharedKernel();

  test("a fault names the cell's line, in the TypeScript that was typed", async () => {
    const { traceback } = await kernel.run(`interface Unused {
        types: 'vanish from the JavaScript';
      }
      const bad = slipLaw({
        parameters: { n: 2.5 },

        flow: (tau: number, _, p) => {
          const x: number = tau / 20;
          return x ** p.n;
        },
      });
      crystal({ lattice: 'fcc', elastic: { c11: 168.4e3, c12: 121.4e3, c44: 75.2e3 }, slip: bad });`);
    expect(traceback).toMatch(
      /line 9: at the initial state, flow gives NaN[^]*9 .*return x \*\* p\.n/,
    );
  });

  test('a law uses the constants and functions of earlier cells, and its names complete', async () => {
    const stress = await valueOf(
      'const drag = 2e4; function viscous(tau: number) { return tau / drag; }',
      `const slip = slipLaw({ flow: (tau) => viscous(tau) });
       const material = crystal({ lattice: 'fcc', elastic: { c11: 168.4e3, c12: 121.4e3, c44: 75.2e3 }, slip });
       (await materialPoint({ material, loading: uniaxial({ rate: 1e-3, strain: 0.004 }) })).averagesAt().stress[2]`,
    );
    // Eight systems, each with a sixth of the stress's power.
    expect(Number(stress)).toBeCloseTo((2e4 * 1e-3 * 6) / 8, 2);
    const law =
      'slipLaw({ parameters: { k1: 1, k2: 2, n: 3 }, state: { rho: (p) => p.k1 }, pointState: { rhoTotal: 1 }, flow: (tau, s, p) => ';
    for (const [typed, names] of [
      ['p.k', ['k1', 'k2']],
      ['s.rh', ['rho', 'rhoTotal']],
    ] as const) {
      const { matches } = await kernel.request('complete_request', {
        code: `${law}${typed} })`,
        cursor_pos: law.length + typed.length,
      });
      expect(matches).toEqual(names);
    }
  });
});
