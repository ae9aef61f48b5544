// A command on several ranks: it either starts itself again on each, or finds that it is one of them.
import { InputError } from '../base/errors.ts';
import { allGatherValues } from '../parallel/communicator.ts';
import { launch } from '../parallel/launch.ts';
import { localLauncher } from '../parallel/launcher.ts';
import { placement } from '../parallel/placement.ts';
import { Rank, printFailure } from '../parallel/rank.ts';
import { world } from '../parallel/world.ts';
import { stopOnSignals } from './signals.ts';

/** `count` is the flag --ranks, which a command that a launcher has started may lack. */
export async function onRanks(
  count: number | undefined,
  work: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  if (!placement()) {
    const launcher = await localLauncher(count!);
    const command = [process.execPath, ...process.argv.slice(1)];
    if (!(await launch(launcher, command, { signal: stopOnSignals() }))) process.exitCode = 1;
    return;
  }
  const rank = new Rank(printFailure);
  await rank.run((signal) => {
    const ranks = world();
    if (count !== undefined && count !== ranks.size)
      throw new InputError(
        `--ranks is ${count}, but the launcher has started ${ranks.size}. Leave it out.`,
      );
    const commands = allGatherValues(ranks, JSON.stringify([process.cwd(), process.argv.slice(2)]));
    if (new Set(commands).size > 1)
      throw new InputError(
        'The ranks of one run need the same arguments and working folder. To have each process run by itself, give --ranks 1.',
      );
    return work(signal);
  });
  rank.leave();
}
