// A made-up run whose every value is a formula of the step, so that any reader can be checked.
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { Space } from '../../kernel/fem/space.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import type { RunHeader } from '../../kernel/results/record.ts';
import { Recorder } from '../../kernel/results/recorder.ts';
import type { RecordingOptions } from '../../kernel/results/recording-options.ts';

export function syntheticHeader(changes: Partial<RunHeader> = {}): RunHeader {
  return {
    mesh: Mesh.box({ cells: [2, 2, 2], grains: [1, 1, 2, 2, 3, 3, 3, 4] }),
    order: 1,
    phases: [{ name: 'copper', lattice: 'fcc' }],
    stressUnit: 'MPa',
    inputs: { note: 'synthetic' },
    ...changes,
  };
}

const series = (length: number, valueAt: (index: number) => number) =>
  Float64Array.from({ length }, (_, index) => valueAt(index));

export function syntheticFields({ mesh, order }: RunHeader, step: number) {
  const count = mesh!.elementCount;
  const x = Space.continuous(mesh!, order).coordinates;
  const { quaternions } = Orientations.random(mesh!.grains.at(-1)!, { seed: 1 });
  const motion = (i: number) => 1e-3 * (i % 3 === 2 ? x[i] ** order : -0.3 * x[i]);
  return {
    displacement: series(x.length, (i) => step * motion(i) + 0),
    velocity: series(x.length, (i) => 2 * motion(i)),
    volume: series(count, (e) => (1 + e) / 36),
    stress: series(6 * count, (i) => step * (1 + i / 7)),
    orientation: series(
      4 * count,
      (i) => quaternions[4 * (mesh!.attributes[i >> 2] - 1) + (i % 4)],
    ),
    elasticStrain: series(6 * count, (i) => 1e-5 * step * Math.sin(i) + 0),
    hardness: series(count, (e) => 17 + step + e),
    slipRate: series(count, (e) => 1e-3 * e),
    accumulatedSlip: series(count, (e) => 1e-3 * e * step),
    slipRates: series(12 * count, (i) => 1e-4 * Math.cos(i)),
  };
}

export function recordStep(recorder: Recorder, header: RunHeader, step: number) {
  recorder.record({
    step,
    time: step / 2,
    timeStep: step && 0.5,
    averages: {
      stress: [0, 0, 10 * step, 0, 0, step],
      deformationGradient: [1, 0, 0, 0, 1, 0, 0, 0, 1 + step / 1000],
      plasticWork: step ** 2,
    },
    fields: recorder.wantsFields(step) ? syntheticFields(header, step) : undefined,
    checkpoint: recorder.wantsCheckpoint(step) ? checkpointAt(step) : undefined,
  });
}

export const checkpointAt = (step: number) => ({
  state: series(5, (i) => step + i / 3),
  velocity: series(2, () => -step),
});

export function syntheticRun(
  options: RecordingOptions = {},
  lastStep = 4,
  header = syntheticHeader(),
) {
  const recorder = Recorder.start(header, options);
  for (let step = (recorder.resumed?.step ?? -1) + 1; step <= lastStep; step++) {
    recordStep(recorder, header, step);
  }
  recorder.finish('finished', {
    fields: () => syntheticFields(header, lastStep),
    checkpoint: () => checkpointAt(lastStep),
  });
  return recorder.run;
}

export const column = (table, name: string): number[] => [...table.getChild(name)];
