import { spawnSync } from 'node:child_process';
import { packagePath } from '../../kernel/base/paths.ts';

/** Runs the built `grainbook` command as a user would. */
export function grainbook(args: string[], cwd?: string) {
  const command = packagePath('kernel', 'setup', 'grainbook.mjs');
  return spawnSync(process.execPath, [command, ...args], { cwd, encoding: 'utf8' });
}
