// The process that runs jobs. A scheduler starts it with a list of job folders and a place in that
// list. On the study's own machine it is sent one folder after another.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOG } from './files.ts';
import { perform } from './perform.ts';

const controller = new AbortController();
for (const event of ['SIGINT', 'SIGTERM', 'disconnect'])
  process.on(event, () => controller.abort());

async function work(folder: string): Promise<void> {
  const log = join(folder, LOG);
  writeFileSync(log, '');
  process.stderr.write = (text: string | Uint8Array): boolean => (appendFileSync(log, text), true);
  await perform(folder, controller.signal);
  if (controller.signal.aborted) process.exit(1);
}

const [list, place] = process.argv.slice(2);
if (list) await work(JSON.parse(readFileSync(list, 'utf8')).folders[Number(place)]);
else
  process.on('message', (folder: string) =>
    work(folder).then(() => process.send!('done', () => {})),
  );
