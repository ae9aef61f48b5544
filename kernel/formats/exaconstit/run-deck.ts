import { join } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import { world } from '../../parallel/world.ts';
import type { Run } from '../../results/run.ts';
import { SimulationError } from '../../solver/errors.ts';
import { simulate, type SimulateOptions } from '../../solver/simulate.ts';
import { withFieldsFolder } from '../fields-folder.ts';
import { readDeck, type Deck, type ExaConstitOptions } from './deck.ts';
import { RowWriter } from './row-writer.ts';

export type DeckRunOptions = ExaConstitOptions &
  Pick<SimulateOptions, 'out' | 'resume' | 'overwrite' | 'threads' | 'signal' | 'onStep'>;

/**
 * Runs an options file, and writes what it asks for into `out`, or else the working folder. Returns
 * the run and the paths of its text files.
 */
export async function runDeck(
  file: string,
  { umat, ...given }: DeckRunOptions,
): Promise<{ run: Run; written: string[] }> {
  const deck = await readDeck(file, { umat });
  const needsFields = deck.outputs.fields !== undefined;
  return withFieldsFolder({ out: given.out, needsFields }, (out) =>
    solveDeck(file, deck, given, out),
  );
}

/** `out` is where the run is stored. */
async function solveDeck(
  file: string,
  { options, outputs, inputs, notices }: Deck,
  { onStep, ...given }: Omit<DeckRunOptions, 'umat'>,
  out: string | undefined,
): Promise<{ run: Run; written: string[] }> {
  const folder = given.out ?? '.';
  const writer = new RowWriter(outputs.files, folder, inputs);

  async function writeFields(run: Run): Promise<void> {
    if (!outputs.fields || world().rank > 0) return;
    const { writeVisualizations } = await import('../results/visualizations.ts');
    await writeVisualizations(run, join(folder, outputs.fields.base), outputs.fields.formats);
  }

  let run: Run;
  try {
    run = await simulate({
      ...options,
      ...given,
      out,
      saveEvery: given.out !== undefined || outputs.fields ? options.saveEvery : 0,
      onStart: (started) => {
        notices.forEach(notice);
        writer.clear(Boolean(given.overwrite || (given.resume && started.records.length > 1)));
        writer.update(started);
      },
      onStep: (running, progress) => {
        writer.update(running);
        onStep?.(running, progress);
      },
    });
  } catch (error) {
    if (error instanceof InputError && !error.place.file) {
      throw new InputError(error.message.replace(/^simulate: /, ''), { file });
    }
    if (!(error instanceof SimulationError)) throw error;
    await writeFields(error.run);
    const advice = given.signal?.aborted
      ? ''
      : ' In the options file, shorter steps or [Time.Auto] may help, as may Solvers.NR.iter and rel_tol.';
    throw new SimulationError(`${file}: ${error.message}${advice}`, error.run);
  }
  await writeFields(run);
  return { run, written: [...writer.written] };
}
