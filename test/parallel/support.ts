import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { parseJournal } from '../../kernel/results/folder/journal.ts';
import { expectRowsClose, readRows } from '../exaconstit/support.ts';
import { fixture } from '../support/reference.ts';

export const GRAINBOOK = [process.execPath, packagePath('kernel', 'setup', 'grainbook.mjs')];
export const deckOf = (name: string) => fixture('cases', name, 'options.toml');

export function expectReference(name: string, out: string) {
  const expected = readRows(fixture('cases', name, 'expected', 'avg_stress.txt'));
  expectRowsClose(readRows(out, 'avg_stress.txt'), expected, 2e-5);
}

export function journalOf(out: string) {
  const file = join(out, 'steps.jsonl');
  return existsSync(file) ? parseJournal(readFileSync(file, 'utf8')).entries : [];
}

function variablesOf(pid: string) {
  try {
    return readFileSync(`/proc/${pid}/environ`, 'utf8').split('\0');
  } catch {
    return [];
  }
}

/** Finds, on Linux, the processes that have inherited `env`. Any that outlive the test are killed. */
export function family() {
  const mark = randomUUID();
  const living = (...variables: RegExp[]) =>
    readdirSync('/proc')
      .filter((pid) => /^\d+$/.test(pid) && Number(pid) !== process.pid)
      .filter((pid) => {
        const own = variablesOf(pid);
        return (
          own.includes(`TEST_FAMILY=${mark}`) &&
          variables.every((each) => own.some((x) => each.test(x)))
        );
      })
      .map(Number);
  if (process.platform === 'linux')
    onTestFinished(() => living().forEach((pid) => process.kill(pid, 'SIGKILL')));
  return {
    env: { TEST_FAMILY: mark },
    living,
    rank: (number: number) => living(new RegExp(`^(PMIX?|OMPI_COMM_WORLD)_RANK=${number}$`))[0],
  };
}

/** Starts a command, whose `ended` gives what it has printed. */
export function start(
  [program, ...args]: string[],
  { cwd = undefined as string | undefined, env = {} } = {},
) {
  const own = family();
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env, ...own.env } });
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const)
    child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
  const ended = new Promise<number | null>((resolve) => child.on('close', resolve)).then(
    (status) => ({
      status,
      ...printed,
      /** What is neither progress nor a notice. */
      messages: printed.stderr
        .split('\n')
        .filter((line) => line && !/^(\d+ %:|Notice:)/.test(line)),
    }),
  );
  return { ...own, child, ended };
}

/** Waits until a job has stored a step. If it ends before that, this throws what it has printed. */
export async function untilStep(out: string, { child, ended }: ReturnType<typeof start>) {
  const isOver = () => journalOf(out).length > 0 || child.exitCode !== null;
  await expect.poll(isOver, { interval: 5 }).toBe(true);
  if (child.exitCode !== null) throw new Error((await ended).stderr);
}

/** Waits until ranks have a checkpoint. The first is due after a second, for which one is held up. */
export async function untilCheckpoint(out: string, job: ReturnType<typeof start>) {
  const often = { interval: 5 };
  await untilStep(out, job);
  const pid = job.rank(1);
  process.kill(pid, 'SIGSTOP');
  await new Promise((resolve) => setTimeout(resolve, 1100));
  process.kill(pid, 'SIGCONT');
  await expect
    .poll(
      () =>
        journalOf(out)
          .slice(0, -1)
          .some((entry) => entry.checkpoint),
      often,
    )
    .toBe(true);
  return pid;
}
