import { mkdtempSync, rmSync } from 'node:fs';
import { onFirstRank } from '../parallel/communicator.ts';
import { world } from '../parallel/world.ts';
import { writing } from '../results/folder/files.ts';

/**
 * Ranks keep fields only in a run's folder. Where they are to be exported and the user has named no
 * `out`, `work` gets a folder in the working folder for as long as it takes.
 */
export async function withFieldsFolder<T>(
  { out, needsFields }: { out?: string; needsFields: boolean },
  work: (out: string | undefined) => Promise<T>,
): Promise<T> {
  const ranks = world();
  if (ranks.size === 1 || out !== undefined || !needsFields) return work(out);
  const folder = onFirstRank(ranks, () => writing(process.cwd(), () => mkdtempSync('.grainbook-')));
  try {
    return await work(folder);
  } finally {
    if (ranks.rank === 0) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
