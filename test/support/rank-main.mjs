// One rank of `onRanks`.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';

const load = (path) =>
  import(new URL(`../../dist/kernel/${path.replace(/\.ts$/, '.js')}`, import.meta.url).href);
const { joinWorld, leaveWorld } = await load('parallel/world.ts');
const folder = process.argv[2];
const { source, input } = deserialize(readFileSync(join(folder, 'order')));
const ranks = await joinWorld();
const result = await (0, eval)(source)(ranks, load, input);
writeFileSync(join(folder, String(ranks.rank)), serialize(result));
leaveWorld();
