import { readdirSync } from 'node:fs';
import { Command } from 'commander';
import { GrainbookError } from '../base/errors.ts';
import { grainbookVersion } from '../base/paths.ts';
import { placement } from '../parallel/placement.ts';
import { loadBundle } from './bundle.ts';

/** What each file in commands/ exports. The file's name is the command's. */
interface CommandModule {
  command: Command;
  /** Rewrites the command's arguments before they are parsed. */
  translateArguments?: (args: string[]) => string[];
}

const folder = new URL('commands/', import.meta.url);
const names = readdirSync(folder)
  .filter((file) => file.endsWith('.js'))
  .map((file) => file.slice(0, -'.js'.length));
const program = new Command('grainbook')
  .description('The mechanics of polycrystals, in a notebook or from the command line.')
  .version(grainbookVersion(), '-v, --version')
  .enablePositionalOptions();

// A reader that has seen enough, such as `head`, closes the pipe. That is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

/** All ranks of a run find the same fault in its arguments. The others leave rank 0 time to tell it. */
function complain(text: string): void {
  const isShared = asked === 'run' && !/--ranks[ =]1( |$)/.test(args.join(' '));
  if (isShared && placement()?.rank)
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2000);
  else process.stderr.write(text);
}

let args = process.argv.slice(2);
const asked = names.find((name) => name === args[0]);
// Only the command that was asked for is loaded, so that none pays for the others' start-up.
for (const name of asked ? [asked] : names) {
  const module: CommandModule =
    name === 'run' ? await loadBundle(name) : await import(new URL(`${name}.js`, folder).href);
  program.addCommand(module.command.configureOutput({ writeErr: complain }));
  if (asked && module.translateArguments)
    args = [name, ...module.translateArguments(args.slice(1))];
}

try {
  await program.parseAsync(args, { from: 'user' });
} catch (error) {
  if (!(error instanceof GrainbookError)) throw error;
  complain(`grainbook: ${error.message}\n`);
  process.exitCode = 1;
}
