// The compiled code against the same source run as plain JavaScript, on both back ends.
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../kernel/base/random.ts';
import { parse } from '../../kernel/compute/compiler/interpreter.ts';
import { Scope } from '../../kernel/compute/compiler/scope.ts';
import { Unit } from '../../kernel/compute/compiler/unit.ts';
import { Program } from '../../kernel/compute/program.ts';
import { slipLaw } from '../../kernel/materials/public.ts';
import { LawEquations } from '../../kernel/materials/slip/equations.ts';
import { Replay } from '../../kernel/materials/slip/replay.ts';
import { machineFor } from './backends.ts';

const random = seededRandom(7);
const pick = <T>(choices: T[]): T => choices[Math.floor(random.uniform() * choices.length)];
const between = (low: number, high: number) => low + (high - low) * random.uniform();
const functionOf = (text: string) => (0, eval)(`(${text})`);

/** A random expression that is finite, and of moderate size, for moderate leaves. */
function expression(depth: number, leaves: string[]): string {
  if (depth === 0)
    return pick([...leaves, ...leaves, between(-2, 2).toFixed(2).replace(/.*/, '($&)')]);
  const [a, b, c] = [0, 1, 2].map(() => expression(depth - 1, leaves));
  const positive = `(0.3 + Math.abs(${a}))`;
  // prettier-ignore
  return pick([
    `(${a} + ${b})`, `(${a} - ${b})`, `(${a} * ${b})`, `(${b} / ${positive})`, `(-${a})`,
    `Math.sqrt(${positive})`, `Math.log(${positive})`, `Math.log10(${positive})`, `Math.log2(${positive})`,
    `Math.log1p(${positive})`, `Math.exp(Math.tanh(${a}))`, `Math.expm1(-Math.abs(${a}))`,
    `Math.sinh(Math.tanh(${a}))`, `Math.cosh(Math.tanh(${a}))`, `Math.asinh(${a})`, `Math.hypot(${a}, ${b}, 0.5)`,
    `Math.cbrt(-${positive})`, `(Math.sign(${a} + 0.01234) * ${b})`, `Math.min(${a}, ${b} + 0.01)`, `Math.max(${a}, ${b} + 0.01, ${c} - 0.02)`,
    `(Math.tanh(${a}) ** ${pick(['2', '3', '7', 'p.whole'])})`, `(${positive} ** ${pick(['0.7', '-1.5', 'p.n', 'Math.tanh(tau)', 'p.own'])})`,
    `((-${positive}) ** -3)`, `(${a} < ${b} + 0.01 ? ${c} : ${b})`, `(${a} > 0.11 && !(${b} >= 0.23) || ${c} <= -0.37 ? ${a} : ${c})`,
  ]);
}

function randomFlow() {
  const leaves = ['tau', 'tau', 'g', 'p.n', 'p.own'];
  const [e, local] = [
    (depth: number) => expression(depth, leaves),
    (depth: number) => expression(depth, [...leaves, 'x', 'list[1]']),
  ];
  return `(tau, { g }, p) => {
    let x = ${e(2)};
    const list = [${e(1)}, ${e(1)}];
    for (let i = 0; i < 3; i++) {
      if (${local(1)} > 0.513) { list[i % 2] += 0.25; continue; }
      if (${local(1)} < -0.917) break;
      else if (x * tau > 0.71) return ${local(1)};
      x = Math.tanh(${local(1)} + i);
    }
    const { u, v } = x > 0.123 ? { u: x, v: list[0] } : { v: ${e(1)}, u: 1 };
    return list.map((entry, i) => entry * (i + u)).reduce((sum, entry) => sum + entry, v) + ${local(2)};
  }`;
}

const SYSTEMS = 6;
const JOB = { tau: 'lanes[]', g: 'lanes[]', p: 'real[]', out: 'lanes[]' } as const;
const flows = Array.from({ length: 14 }, randomFlow);

/** Each routine writes a flow rule's value, its two derivatives by tau, and that by the state. */
const flowProgram = new Program({ name: 'test', flows } as never, (lanes) =>
  flows.map((text, index) => {
    const parameters = { n: 1, whole: 1, own: [1] };
    const { graph } = slipLaw({
      parameters,
      state: { g: 1 },
      flow: functionOf(text),
      evolve: () => ({ g: 0 }),
    }).data;
    const law = new LawEquations(graph, { n: 'uniform', whole: 'uniform', own: 'system' }, false);
    const unit = new Unit(lanes);
    const { builder } = unit;
    const work = ({ tau, g, p, out }) => {
      const given = {
        tau,
        g,
        timeStep: 1,
        n: builder.load(p),
        whole: builder.load(builder.advance(p, 1)),
        own: builder.advance(p, 2),
      };
      const replay = new Replay(unit, law.algebra, {
        systemCount: SYSTEMS,
        leaf: ({ detail }) => given[detail!],
        matrix: () => p,
      });
      replay
        .valuesOf([law.flow.amount, law.flow.slope, law.flow.bend, law.flowPartials[0]])
        .forEach((column, k) => {
          for (let system = 0; system < SYSTEMS; system++)
            builder.store(
              builder.advance(out, k * SYSTEMS + system),
              replay.entryOf(column, system),
            );
        });
    };
    return unit.compile(`flow${index}`, () => ({ job: JOB, work }) as never);
  }),
);

/** Loops whose ends only the running code knows, with jumps out of them and values that change type. */
const LOOPS = [
  `(n, x) => { let steps = 0; for (let k = n; k !== 1; steps++) k = (k & 1) === 0 ? k >> 1 : 3 * k + 1; return steps + x; }`,
  `(n, x) => { let [a, b] = [0, 1]; for (let i = 0; i < n; i++) [a, b] = [b, a + b * x]; return a; }`,
  `(n, x) => {
    const sums = { even: 0, odd: [0, 1] };
    for (let i = 0; i < n; i++) {
      if (i % 5 === 3) continue;
      for (let j = 0; ; j++) {
        if (j * j > i) break;
        if (sums.even > 40) return sums.odd[1] - j;
        if ((i + j) % 2 === 0) sums.even += x * j; else sums.odd[1] *= 1 + x / 8;
      }
    }
    return sums.even - sums.odd[0] + sums.odd[1];
  }`,
  `(n, x) => { let best = { at: -1, value: x }; let i = n; while (i-- > 0 && best.value < 9) { const value = (i * 7) % 11 * x; if (value > best.value) best = { value, at: i }; } return best.at + Math.min(n, 9) + ((n / 3) | 0); }`,
];
const LOOP_JOB = { n: 'int', x: 'real' } as const;
const loopProgram = new Program({ name: 'test', LOOPS } as never, (lanes) =>
  LOOPS.map((text, index) => {
    const unit = new Unit(lanes);
    const scope = new Scope({
      text,
      resolve: () => ({ min: (a, b) => unit.builder.binary('min', a, b) }),
    });
    const run = unit.interpreter.close(parse(text).body[0]['expression'], scope);
    return unit.compile(
      `loop${index}`,
      () => ({ job: LOOP_JOB, work: ({ n, x }) => run(n, x) }) as never,
    );
  }),
);

describe.each(['wasm', 'native'] as const)('as %s', (backend) => {
  test('random laws give the values of JavaScript, and derivatives that match finite differences', async ({
    skip,
  }) => {
    const machine = await machineFor(backend, flowProgram, skip);
    const routines = machine.load(flowProgram);
    const count = SYSTEMS * machine.lanes;
    const [tau, g, p, out] = [count, count, 2 + SYSTEMS, 4 * count].map((length) =>
      machine.array(Float64Array, length),
    );
    let [derivatives, values] = [0, 0];
    for (const [index, text] of flows.entries()) {
      const flow = functionOf(text);
      for (let round = 0; round < 8; round++) {
        for (const array of [tau, g, p]) array.forEach((_, i) => (array[i] = between(-2, 2)));
        p[1] = round;
        machine.runRoutine(routines[`flow${index}`], JOB, 1, 1, { tau, g, p, out });
        for (let i = 0; i < count; i++, values++) {
          const parameters = { n: p[0], whole: p[1], own: p[2 + Math.floor(i / machine.lanes)] };
          const at = (dTau: number, dG: number) =>
            flow(tau[i] + dTau, { g: g[i] + dG }, parameters);
          expect(Math.abs(out[i] - at(0, 0)), text).toBeLessThan(1e-10 * (1 + Math.abs(at(0, 0))));
          const differences = (h: number) => [
            (at(h, 0) - at(-h, 0)) / (2 * h),
            (at(h, 0) - 2 * at(0, 0) + at(-h, 0)) / (2 * h * h),
            (at(0, h) - at(0, -h)) / (2 * h),
          ];
          const [fine, coarse] = [differences(1e-4), differences(2e-4)];
          const isClose = (a: number, b: number) =>
            Math.abs(a - b) < 1e-4 * (1 + Math.abs(b) + Math.abs(at(0, 0)));
          // Next to a corner, differences say nothing.
          if (!fine.every((each, k) => isClose(each, coarse[k]))) continue;
          derivatives++;
          fine.forEach((each, k) =>
            expect(isClose(out[(k + 1) * count + i], each), `derivative ${k} of ${text}`).toBe(
              true,
            ),
          );
        }
      }
    }
    expect(derivatives).toBeGreaterThan(0.95 * values);
    machine.release();
  });

  test('loops and jumps go as in JavaScript', async ({ skip }) => {
    const machine = await machineFor(backend, loopProgram, skip);
    const routines = machine.load(loopProgram);
    for (const [index, text] of LOOPS.entries()) {
      for (let n = 1; n < 60; n++) {
        const x = between(-1.5, 1.5);
        const expected = functionOf(text)(n, x);
        const found = machine.runRoutine(routines[`loop${index}`], LOOP_JOB, 1, 1, { n, x });
        expect(Math.abs(found - expected), `${text} at ${n}`).toBeLessThan(
          1e-11 * (1 + Math.abs(expected)),
        );
      }
    }
    machine.release();
  });
});
