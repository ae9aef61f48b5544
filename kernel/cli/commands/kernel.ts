import { Command } from 'commander';
import { grainbookVersion, packagePath } from '../../base/paths.ts';

export const command = new Command('kernel')
  .description('run the Jupyter kernel (Jupyter does this for you)')
  .argument('<connection-file>', 'the file in which Jupyter names the ports and the key')
  // Some clients, such as `jupyter run`, append their own arguments to the kernel's.
  .allowExcessArguments()
  .allowUnknownOption()
  .action(async (connectionFile: string) => {
    const { serve } = await import('../../jupyter/server/serve.ts');
    await serve(connectionFile, {
      name: 'grainbook',
      version: grainbookVersion(),
      module: packagePath('dist', 'kernel', 'index.js'),
      types: packagePath('dist', 'kernel', 'index.d.ts'),
    });
  });
