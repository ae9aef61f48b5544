// From the steps of another code's output to a run, through the recorder that a solver uses.
import { InputError } from '../../base/errors.ts';
import { Field } from '../../fem/field.ts';
import { isPerElement } from '../../results/element-values.ts';
import { STRESSES } from '../../results/quantities.ts';
import type { RunHeader } from '../../results/record.ts';
import { Recorder } from '../../results/recorder.ts';
import type { Run } from '../../results/run.ts';
import { carriedOver, deformationOf } from './deformation.ts';
import { withUserFacts, type OpenRunOptions } from './open-options.ts';
import type { AverageRow } from './series.ts';

/** A step with fields, under our names and on the undeformed mesh. */
export interface ImportedStep extends AverageRow {
  fields?: Map<string, Field>;
}

export interface Import {
  header: RunHeader;
  steps: AsyncIterable<ImportedStep> | Iterable<ImportedStep>;
}

/** Of the steps that have fields, those that the user asks for. */
export function chosenSteps<T>(
  all: T[],
  stepOf: (item: T) => number | undefined,
  wanted: readonly number[] | undefined,
): T[] {
  const numbers = all.map(stepOf);
  const missing = wanted?.find((step) => !numbers.includes(step) && !numbers.includes(undefined));
  if (missing !== undefined) {
    throw new InputError(
      `There are no fields at step ${missing}, but only at ${numbers.join(', ')}.`,
    );
  }
  return all.filter(
    (_, at) => numbers[at] === undefined || (wanted?.includes(numbers[at]) ?? true),
  );
}

/** Adds the volumes to the fields, and returns the averages that follow from them. */
function completeFields(fields: Map<string, Field>, { mesh }: RunHeader): Record<string, number[]> {
  const displacement = fields.get('displacement');
  const stress = fields.get('stress');
  if (!mesh || !(displacement || stress)) return {};
  const deformation = displacement?.components === 3 ? deformationOf(displacement) : undefined;
  const sum = (values: Float64Array): number => values.reduce((a, b) => a + b);
  const measured = deformation?.volumes ?? mesh.elementVolumes();
  // Where a file shows an element as several cells, each of them has the volume of the whole.
  const given = fields.get('volume');
  const isGiven =
    given && isPerElement(given.space) && Math.abs(sum(given.values) / sum(measured) - 1) < 0.5;
  const volumes = isGiven ? given.values : measured;
  fields.set('volume', Field.ofElements(mesh, volumes));
  const volume = sum(volumes);
  const averages: Record<string, number[]> = {};
  if (stress?.components === 6) {
    const { values } = isPerElement(stress.space)
      ? stress
      : Field.project(mesh, { order: 0 }, stress);
    averages.stress = [0, 1, 2, 3, 4, 5].map(
      (i) => sum(volumes.map((v, element) => v * values[6 * element + i])) / volume,
    );
  }
  if (deformation) averages.deformationGradient = deformation.gradient;
  return { ...averages, volume: [volume] };
}

export async function recordImport(source: Import, options: OpenRunOptions): Promise<Run> {
  const header = withUserFacts(source.header, options);
  const recorder = Recorder.start(header, { out: options.out, overwrite: options.overwrite });
  let previous: ImportedStep | undefined;
  try {
    for await (const each of source.steps) {
      const { step, time, fields } = each;
      const averages = { ...(fields && completeFields(fields, header)), ...each.averages };
      const named = [...(fields ?? [])].map(([name, field]) => [
        name,
        carriedOver(field, header.mesh!, {
          name,
          unit: STRESSES.includes(name) ? header.stressUnit : undefined,
        }),
      ]);
      const timeStep = step === 0 ? 0 : previous?.step === step - 1 ? time - previous.time : NaN;
      recorder.record({
        step,
        time,
        timeStep,
        averages,
        fields: fields && Object.fromEntries(named),
      });
      previous = { step, time, averages };
    }
  } catch (error) {
    recorder.finish('failed');
    throw error;
  }
  recorder.finish('finished');
  return recorder.run;
}
