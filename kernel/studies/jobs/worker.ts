// The process that runs jobs. A scheduler starts it with a list of job folders and a place in that
// list. On the study's own machine it is sent one folder after another.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { placement } from '../../parallel/placement.ts';
import { LOG, readJobFile } from './files.ts';
import { AS_RANK, launchRanks, performAsRank } from './ranks.ts';

const [list, place] = process.argv.slice(2);
const controller = new AbortController();
const { signal } = controller;
for (const event of ['SIGINT', 'SIGTERM', 'disconnect'])
  process.on(event, () => controller.abort());

function logTo(folder: string): void {
  const log = join(folder, LOG);
  writeFileSync(log, '');
  process.stderr.write = (text: string | Uint8Array): boolean => (appendFileSync(log, text), true);
}

async function work(folder: string): Promise<void> {
  const order = readJobFile(folder, 'order');
  const ranks = order?.ranks ?? 1;
  // Flux starts the ranks itself.
  const own = list && ranks > 1 && placement()?.size === ranks ? placement() : undefined;
  if (!own?.rank) logTo(folder);
  if (own) return performAsRank(folder, order!);
  if (ranks > 1) await launchRanks(folder, order!, { signal, isBatch: !!list });
  else await (await import('./perform.ts')).perform(folder, signal);
  if (signal.aborted) process.exit(1);
}

if (list === AS_RANK) await performAsRank(place, readJobFile(place, 'order')!);
else if (list) await work(JSON.parse(readFileSync(list, 'utf8')).folders[Number(place)]);
else
  process.on('message', (folder: string) =>
    work(folder).then(() => process.send!('done', () => {})),
  );
