import { resolve } from 'node:path';
import { Command } from 'commander';
import { notice } from '../../base/notice.ts';
import { userJupyterFolder } from '../../setup/folders.ts';
import { prepareNativeCode } from '../../setup/native-code.ts';
import { hasWidgetManager } from '../../setup/python.ts';
import { registerExtension, registerKernel } from '../../setup/register.ts';
import { LACKS_WIDGETS, findUsersLab } from '../../setup/users-lab.ts';

export const command = new Command('install')
  .description('register the kernel and the extension with an existing Jupyter')
  .option('--prefix <dir>', "install under DIR/share/jupyter (default: the user's Jupyter folder)")
  .action(async ({ prefix }: { prefix?: string }) => {
    const folder = prefix === undefined ? userJupyterFolder() : resolve(prefix, 'share', 'jupyter');
    console.log(`Extension: ${registerExtension(folder)}`);
    console.log(`Kernel:    ${registerKernel(folder)}`);
    await prepareNativeCode();
    if (hasWidgetManager(folder)) return;
    // A prefix may belong to another Jupyter than the one on PATH.
    const lab = prefix === undefined ? findUsersLab() : undefined;
    if (!lab) notice('live figures need "pip install jupyterlab_widgets" beside JupyterLab.');
    else if (!lab.searched.some(hasWidgetManager))
      notice(`${LACKS_WIDGETS.state}. ${LACKS_WIDGETS.remedy}`);
  });
