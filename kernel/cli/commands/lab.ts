import { Command } from 'commander';
import { integer } from '../../base/options.ts';
import { runLab, type LabOptions } from '../../setup/lab.ts';

const port = (text: string): number =>
  integer({ min: 0, max: 65535 })(/^\d+$/.test(text) ? Number(text) : text, '--port');

export const command = new Command('lab')
  .description('open JupyterLab with the kernel and the extension ready')
  .argument('[dir]', 'the folder, or the notebook, to open', '.')
  .option('--port <number>', 'the port to listen on (default: 8888, or the next free one)', port)
  .option('--no-browser', 'print the address instead of opening a browser')
  .action(async (place: string, options: LabOptions) => {
    process.exitCode = await runLab(place, options);
  });
