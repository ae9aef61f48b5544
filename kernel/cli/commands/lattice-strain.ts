import { Command } from 'commander';
import { InputError } from '../../base/errors.ts';
import type { SampleDirection } from '../../crystal/direction.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import { toCsv } from '../../formats/results/csv.ts';
import { openRun } from '../../formats/results/open-run.ts';
import { parseNumber } from '../../formats/text.ts';
import { flagOf, reworded } from '../flags.ts';

interface Flags {
  hkl: string;
  direction: string;
  tolerance?: string;
  lattice?: string;
  cOverA?: string;
  phase?: string;
  all?: boolean;
}

function numberOf(flag: string, text: string): number {
  const value = parseNumber(text);
  if (Number.isNaN(value)) throw new InputError(`${flag} needs a number, but has '${text}'.`);
  return value;
}

async function printLatticeStrains(path: string, flags: Flags): Promise<void> {
  const { hkl, direction, tolerance, lattice, cOverA, phase, all } = flags;
  const options = {
    hkl: hkl.split(/[,;]/).filter((reflection) => reflection.trim() !== ''),
    direction: direction.includes(',')
      ? direction.split(',').map((part) => numberOf('--direction', part))
      : (direction as SampleDirection),
    tolerance: tolerance === undefined ? undefined : numberOf('--tolerance', tolerance),
    lattice: lattice?.toLowerCase() as Lattice | undefined,
    cOverA: cOverA === undefined ? undefined : numberOf('--c-over-a', cOverA),
    phase: phase && /^\d+$/.test(phase) ? Number(phase) : phase,
  };
  const table = (await openRun(path)).latticeStrains(options);
  const reflections: string[] = JSON.parse(table.schema.metadata.get('hkl')!);
  process.stdout.write(toCsv(all ? table : table.select(['step', ...reflections])));
}

export const command = new Command('lattice-strain')
  .description(
    'the lattice strains of a run as CSV: a row for each saved step, a column for each hkl',
  )
  .argument('<run>', "a run's folder, or the output of ExaConstit or FEPX")
  .requiredOption('--hkl <list>', 'reflections, such as 111,200 or 10-10,0002')
  .requiredOption('--direction <vector>', 'the scattering vector, such as 0,0,1 or z')
  .option('--tolerance <degrees>', "the largest angle between it and a plane's normal (default: 5)")
  .option('--lattice <name>', 'fcc, bcc or hcp, if the run does not state it')
  .option('--c-over-a <ratio>', 'the axial ratio of hcp, if the run does not state it')
  .option('--phase <name>', 'the phase, by name or number, if the run has several')
  .option('--all', "also time, stress, strain, and each reflection's spread, count and volume")
  .action((path: string, flags: Flags) =>
    printLatticeStrains(path, flags).catch((error) =>
      reworded(error, /^latticeStrains: (\w+)|\bcOverA\b/g, (whole, option) =>
        flagOf(option ?? whole),
      ),
    ),
  );
