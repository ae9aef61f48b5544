import { Command } from 'commander';
import { checkCopy } from '../../setup/doctor/copy.ts';
import { checkJupyter } from '../../setup/doctor/jupyter.ts';
import { checkMpi } from '../../setup/doctor/mpi.ts';

export const command = new Command('doctor')
  .description('say what is wrong with this installation, and how to mend it')
  .action(async () => {
    const counts = { ok: 0, note: 0, fault: 0 };
    for (const findings of [checkCopy(), checkMpi(), checkJupyter()]) {
      for await (const { verdict, subject, state, remedy } of findings) {
        const label = `${(verdict === 'fault' ? 'FAULT' : verdict).padEnd(6)} ${subject.padEnd(16)} `;
        console.log(label + state);
        if (remedy) console.log(' '.repeat(label.length) + remedy);
        counts[verdict]++;
      }
    }
    const { fault: faults, note: notes } = counts;
    const found = `${['No faults', '1 fault'][faults] ?? `${faults} faults`} found.`;
    console.log(`\n${found}${notes > 0 ? ' Each note above is something still to set up.' : ''}`);
    process.exitCode = faults > 0 ? 1 : 0;
  });
