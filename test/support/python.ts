import { spawn } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { privatePython } from '../../kernel/setup/python.ts';
import { registerKernel } from '../../kernel/setup/register.ts';

/**
 * The private environment's Python, with the Jupyter clients and the file readers that the tests
 * use.
 */
export const testPython = () =>
  privatePython([
    'jupyter_kernel_test>=0.7',
    'jupyter_console',
    'nbclient',
    'nbconvert',
    'pyarrow',
    'pandas',
    'h5py',
    'meshio',
  ]);

/** Variables under which Jupyter finds our kernel and keeps all its own files inside `home`. */
export async function jupyterEnvironment(home: string) {
  const [data, config, runtime] = ['data', 'config', 'runtime'].map((name) => join(home, name));
  registerKernel(data);
  mkdirSync(join(config, 'labconfig'), { recursive: true });
  mkdirSync(runtime, { recursive: true, mode: 0o700 });
  // Left to itself, JupyterLab asks the internet for news, updates and extensions.
  const LabApp = {
    news_url: null,
    check_for_updates_class: 'jupyterlab.NeverCheckForUpdate',
    extension_manager: 'readonly',
    expose_app_in_browser: true,
  };
  writeFileSync(join(config, 'jupyter_lab_config.json'), JSON.stringify({ LabApp }));
  const disabledExtensions = { '@jupyterlab/apputils-extension:announcements': true };
  writeFileSync(
    join(config, 'labconfig', 'page_config.json'),
    JSON.stringify({ disabledExtensions }),
  );
  return {
    ...process.env,
    PATH: dirname(await testPython()) + delimiter + process.env.PATH,
    JUPYTER_PATH: data,
    JUPYTER_DATA_DIR: data,
    JUPYTER_CONFIG_DIR: config,
    JUPYTER_RUNTIME_DIR: runtime,
    IPYTHONDIR: join(home, 'ipython'),
    PYTHONUTF8: '1',
  };
}

/** Runs the test Python in `folder`, with our kernel registered. */
export async function runPython(args: string[], folder: string) {
  const env = await jupyterEnvironment(join(folder, '.jupyter'));
  const child = spawn(await testPython(), args, { cwd: folder, env });
  const result = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (result.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (result.stderr += text));
  child.stdin.end();
  const status = await new Promise<number | null>((resolve) => child.on('close', resolve));
  return { ...result, status };
}
