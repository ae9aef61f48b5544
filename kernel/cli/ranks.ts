// A command on several ranks: it either starts itself again on each, or finds that it is one of them.
import { GrainbookError, InputError } from '../base/errors.ts';
import { notice } from '../base/notice.ts';
import { allGatherValues } from '../parallel/communicator.ts';
import { launch } from '../parallel/launch.ts';
import { localLauncher } from '../parallel/launcher.ts';
import { placement } from '../parallel/placement.ts';
import { Rank, printFailure } from '../parallel/rank.ts';
import { joinWorld, leaveWorld, world } from '../parallel/world.ts';
import { stopOnSignals } from './signals.ts';

const haveOneCommand = (): boolean =>
  new Set(allGatherValues(world(), JSON.stringify([process.cwd(), process.argv.slice(2)]))).size ===
  1;

/** Whether the launcher's processes share one run. It may also have given each a file of its own. */
async function areOneJob(): Promise<boolean> {
  try {
    await joinWorld();
  } catch (error) {
    if (!(error instanceof GrainbookError)) throw error;
    if (placement()!.rank === 0) notice(`Each process runs by itself. ${error.message}`);
    return false;
  }
  if (haveOneCommand()) return true;
  leaveWorld();
  return false;
}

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
  if (count === undefined && !(await areOneJob())) return work(stopOnSignals());
  const rank = new Rank(printFailure);
  await rank.run((signal) => {
    const ranks = world();
    if (count !== undefined && count !== ranks.size)
      throw new InputError(
        `--ranks is ${count}, but the launcher has started ${ranks.size}. Leave it out.`,
      );
    if (!haveOneCommand())
      throw new InputError('The ranks of one run need the same arguments and working folder.');
    return work(signal);
  });
  rank.leave();
}
