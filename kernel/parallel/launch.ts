// Runs a command of Grainbook's on ranks, and passes on what rank 0 prints.
import { spawn } from 'node:child_process';
import {
  closeSync,
  existsSync,
  mkdtempSync,
  openSync,
  readSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GrainbookError } from '../base/errors.ts';
import { machineId, startOf } from '../base/processes.ts';
import type { Launcher } from './launcher.ts';
import { POST, postFile, type Post } from './post.ts';

const RELAY_INTERVAL_MS = 100;
/** Ranks give up by themselves before this. */
const STOP_PATIENCE_MS = 25_000;
const KEPT_CHARACTERS = 8000;

/** Returns what copies the news of a file to one of this process's streams, and what closes it. */
function relayOf(post: Post, name: 'stdout' | 'stderr'): { copy(): void; close(): void } {
  const file = openSync(postFile(post, name), 'w+');
  const [buffer, decoder] = [Buffer.alloc(2 ** 16), new TextDecoder()];
  return {
    copy(): void {
      for (let count; (count = readSync(file, buffer)) > 0;)
        process[name].write(decoder.decode(buffer.subarray(0, count), { stream: true }));
    },
    close: () => closeSync(file),
  };
}

/** Why ranks have ended without a word, from what their launcher has printed. */
function deathOf(printed: string, ending: string): GrainbookError {
  const kept = 'The finished steps are kept.';
  const lines = printed
    .split('\n')
    .map((line) => line.replace(/^[\s=-]+/, '').trim())
    // These are the signals with which mpiexec.gforker ends the others.
    .filter((line) => !/signaled with (Quit|Interrupt)/.test(line));
  // The first complaint is the cause, and the launcher then kills the other ranks itself.
  const said =
    lines.find((line) => /error|signal|fail|cannot|unable|killed/i.test(line)) ??
    lines.find(Boolean);
  if (/Killed|signal 9\b|oom.kill|Out Of Memory/i.test(said ?? ''))
    return new GrainbookError(`A rank was killed, as happens when memory runs out. ${kept}`);
  return new GrainbookError(`A rank died (${said ?? ending}). ${kept}`);
}

/**
 * Resolves with whether the ranks have succeeded; if not, they have said why. Rejects if they have
 * died without a word. `parent` is a folder that all ranks see.
 */
export async function launch(
  { command: [program, ...flags], env }: Pick<Launcher, 'command' | 'env'>,
  command: string[],
  { signal, parent = tmpdir() }: { signal: AbortSignal; parent?: string },
): Promise<boolean> {
  const post: Post = {
    folder: mkdtempSync(join(parent, 'grainbook-ranks-')),
    pid: process.pid,
    started: startOf(process.pid),
    machine: machineId(),
    isTerminal: !!process.stderr.isTTY,
  };
  const relays = [relayOf(post, 'stderr'), relayOf(post, 'stdout')];
  // In a group of their own, the ranks get a Ctrl-C only as a request to stop.
  const child = spawn(program, [...flags, ...command], {
    env: { ...env, [POST]: JSON.stringify(post) },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  let printed = '';
  for (const stream of [child.stdout, child.stderr])
    stream
      .setEncoding('utf8')
      .on('data', (text) => (printed = (printed + text).slice(-KEPT_CHARACTERS)));
  const killAll = (): void => {
    try {
      process.kill(-child.pid!, 'SIGKILL');
    } catch {
      // None is left.
    }
  };
  const timers = [setInterval(() => relays.forEach(({ copy }) => copy()), RELAY_INTERVAL_MS)];
  const stop = (): void => {
    writeFileSync(postFile(post, 'stop'), '');
    timers.push(setTimeout(killAll, STOP_PATIENCE_MS));
  };
  if (signal.aborted) stop();
  signal.addEventListener('abort', stop);
  try {
    const ending = await new Promise<string>((resolve, reject) => {
      child.on('error', ({ message }) =>
        reject(new GrainbookError(`The ranks cannot be started: ${message}.`)),
      );
      // Its pipes close only once the ranks that have inherited them are gone too.
      child.on('exit', killAll);
      child.on('close', (status, name) =>
        resolve(`its launcher ended with ${name ?? `status ${status}`}`),
      );
    });
    if (existsSync(postFile(post, 'told'))) return false;
    if (existsSync(postFile(post, 'done'))) return true;
    throw deathOf(printed, ending);
  } finally {
    signal.removeEventListener('abort', stop);
    timers.forEach(clearTimeout);
    for (const { copy, close } of relays) {
      copy();
      close();
    }
    rmSync(post.folder, { recursive: true, force: true });
  }
}
