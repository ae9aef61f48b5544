// Loaded into a process with --import: prints its peak resident memory as it exits.
import { writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  process.on('exit', () => writeSync(2, `peak bytes ${1024 * process.resourceUsage().maxRSS}\n`));
}
