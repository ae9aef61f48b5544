import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { packagePath } from '../../kernel/base/paths.ts';
import { freePorts } from './ports.ts';

// Starts a kernel as Jupyter does, waits until it listens, and ends without a word to it.
const JUPYTER = `
const [command, file, port] = process.argv.slice(1);
const handleOrId = process.platform === 'win32' ? 4 : process.pid;
const kernel = child_process.spawn(process.execPath, [command, 'kernel', file], {
  env: { ...process.env, JPY_PARENT_PID: handleOrId }, detached: true, stdio: 'ignore' });
kernel.on('exit', () => process.exit(1));
setInterval(() => net.connect(port, '127.0.0.1').on('error', () => {})
  .on('connect', () => process.stdout.write(kernel.pid + ' ', () => process.exit())), 200);`;

/** The process id of a kernel whose Jupyter has just crashed. */
export async function orphanedKernel(folder: string) {
  const names = ['shell', 'control', 'stdin', 'iopub', 'hb'];
  const ports = await freePorts(names.length);
  const file = join(folder, 'connection.json');
  const connection = Object.fromEntries(names.map((name, i) => [`${name}_port`, ports[i]]));
  writeFileSync(file, JSON.stringify({ ...connection, ip: '127.0.0.1', key: crypto.randomUUID() }));
  const args = [packagePath('kernel', 'setup', 'grainbook.mjs'), file, `${ports.at(-1)}`];
  return parseInt((await promisify(execFile)(process.execPath, ['-e', JUPYTER, ...args])).stdout);
}
