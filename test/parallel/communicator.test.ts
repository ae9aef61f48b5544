import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { localLauncher } from '../../kernel/parallel/launcher.ts';
import { readdirSync } from 'node:fs';
import { hasOpenMpi, onRanks } from '../support/ranks.ts';

async function standardLibrary() {
  const folder = dirname((await localLauncher(2, 'mpich')).installation.library);
  const name = readdirSync(folder).find((name) => /^libmpi_abi\.(so\.\d|\d)/.test(name));
  return name && join(folder, name);
}

test.for(['mpich', 'openmpi', 'standard'])(
  'three ranks talk through %s',
  async (name, { skip }) => {
    const mpi = name === 'standard' ? await standardLibrary() : name;
    if (!mpi || (name === 'openmpi' && !hasOpenMpi)) skip('This MPI is not installed.');
    const results = await onRanks(
      3,
      async (ranks, load) => {
        const { allGatherValues, shareValue } = await load('parallel/communicator.ts');
        const { rank } = ranks;
        const lists = (arrays: ArrayLike<number>[]) => arrays.map((array) => Array.from(array));
        const own = new Int32Array(rank).fill(rank);
        // Large enough not to be buffered, and in the kind of memory that the back ends use.
        const { buffer } = new WebAssembly.Memory({ initial: 40, maximum: 40, shared: true });
        const [send, receive] = [8, 2 ** 20].map((at) => new Float32Array(buffer, at, 200_000));
        send.fill(rank + 0.5);
        const nothing = new Float32Array(0);
        ranks.exchange([
          { rank: (rank + 1) % 3, send, receive: nothing },
          { rank: (rank + 2) % 3, send: nothing, receive },
        ]);
        const { messages, bytes } = ranks.traffic;
        const before = process.cpuUsage();
        if (rank === 0) await new Promise((resolve) => setTimeout(resolve, 500));
        ranks.sum(new Int32Array(1));
        const { user, system } = process.cpuUsage(before);
        return {
          isIdleWhileWaiting: user + system < 200_000,
          sent: [messages, bytes],
          received: [receive[0], receive.at(-1)],
          sum: [...ranks.sum(Float64Array.of(rank, 0.25))],
          max: [...ranks.max(Float32Array.of(rank, -rank - 1))],
          min: [...ranks.min(Int32Array.of(rank, -rank))],
          broadcast: [...ranks.broadcast(Uint8Array.of(rank, 200), 2)],
          gather: lists(ranks.gather(own, 1)),
          allGather: lists(ranks.allGather(own)),
          allToAll: lists(ranks.allToAll([0, 1, 2].map((to) => new Float64Array(to).fill(rank)))),
          shared: shareValue(ranks, { from: rank }),
          values: allGatherValues(ranks, `rank ${rank}`),
        };
      },
      { mpi },
    );
    const gathered = [[], [1], [2, 2]];
    expect(results).toEqual(
      [0, 1, 2].map((rank) => ({
        isIdleWhileWaiting: true,
        sent: [1, 800_000],
        received: new Array(2).fill(((rank + 2) % 3) + 0.5),
        sum: [3, 0.75],
        max: [2, -1],
        min: [0, -2],
        broadcast: [2, 200],
        gather: rank === 1 ? gathered : [],
        allGather: gathered,
        allToAll: [0, 1, 2].map((from) => new Array(rank).fill(from)),
        shared: { from: 0 },
        values: ['rank 0', 'rank 1', 'rank 2'],
      })),
    );
  },
);
