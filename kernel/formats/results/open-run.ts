import { resolve } from 'node:path';
import { openFolder } from '../../results/folder/open.ts';
import type { Run } from '../../results/run.ts';

/** Opens a stored run. */
export async function openRun(path: string): Promise<Run> {
  return openFolder(resolve(path));
}
