import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** The folder in which every Jupyter of this user looks for kernels and extensions. */
export function userJupyterFolder(): string {
  const { JUPYTER_DATA_DIR, APPDATA, XDG_DATA_HOME } = process.env;
  if (JUPYTER_DATA_DIR) return resolve(JUPYTER_DATA_DIR);
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Jupyter');
  if (process.platform === 'win32') {
    return APPDATA ? join(APPDATA, 'jupyter') : join(homedir(), '.jupyter', 'data');
  }
  return join(XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'jupyter');
}
