import { Command } from 'commander';
import { checkCopy } from '../../setup/doctor/copy.ts';
import { checkJupyter } from '../../setup/doctor/jupyter.ts';

export const command = new Command('doctor')
  .description('say what is wrong with this installation, and how to mend it')
  .action(async () => {
    let faults = 0;
    for (const findings of [checkCopy(), checkJupyter()]) {
      for await (const { verdict, subject, state, remedy } of findings) {
        const isFault = verdict === 'fault';
        const label = `${(isFault ? 'FAULT' : verdict).padEnd(6)} ${subject.padEnd(16)} `;
        console.log(label + state);
        if (remedy) console.log(' '.repeat(label.length) + remedy);
        if (isFault) faults++;
      }
    }
    console.log(`\n${['No faults', '1 fault'][faults] ?? `${faults} faults`} found.`);
    process.exitCode = faults > 0 ? 1 : 0;
  });
