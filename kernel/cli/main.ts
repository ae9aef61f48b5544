import { Command } from 'commander';
import { GrainbookError } from '../base/errors.ts';

// Each command imports its module when it runs, so that none pays for the others' start-up.
const program = new Command('grainbook').description(
  'The mechanics of polycrystals, in a notebook or from the command line.',
);

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof GrainbookError)) throw error;
  process.stderr.write(`grainbook: ${error.message}\n`);
  process.exitCode = 1;
}
