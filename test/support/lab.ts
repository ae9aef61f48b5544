import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { packagePath } from '../../kernel/base/paths.ts';
import { launchBrowser } from './browser.ts';
import { jupyterEnvironment } from './python.ts';

const PATIENCE = 150_000;

/** A notebook for our kernel, with these code cells. */
export function notebookOf(cells: string[]) {
  const kernelspec = { name: 'grainbook', display_name: 'Grainbook', language: 'typescript' };
  const cell = (source: string, index: number) => ({
    id: `cell-${index}`,
    cell_type: 'code',
    source,
    metadata: {},
    outputs: [],
    execution_count: null,
  });
  const notebook = { cells: cells.map(cell), metadata: { kernelspec } };
  return JSON.stringify({ ...notebook, nbformat: 4, nbformat_minor: 5 });
}

/** Starts `grainbook lab` on `folder`, with all that Jupyter stores under `home`. */
async function startServer(home: string, folder: string) {
  const variables = await jupyterEnvironment(home);
  const command = packagePath('kernel', 'setup', 'grainbook.mjs');
  const server = spawn(process.execPath, [command, 'lab', folder, '--no-browser', '--port', '0'], {
    env: variables,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let log = '';
  server.stderr.setEncoding('utf8').on('data', (text) => (log += text));
  const exited = once(server, 'exit');
  while (!/Use Control-C/.test(log)) {
    if (server.exitCode !== null) throw new Error(`JupyterLab did not start:\n${log}`);
    await sleep(50);
  }
  const runtime = variables.JUPYTER_RUNTIME_DIR;
  const record = readdirSync(runtime).find((name) => /^jpserver-\d+\.json$/.test(name))!;
  const { url, token } = JSON.parse(readFileSync(join(runtime, record), 'utf8'));
  return {
    url: url as string,
    token: token as string,
    log: () => log,
    async stop() {
      server.kill('SIGTERM');
      await exited;
    },
  };
}

/**
 * Starts JupyterLab and a browser. Put notebooks into `folder`, or give `open` the cells.
 * Call `stop` in `afterAll`.
 */
export async function startLab() {
  const home = mkdtempSync(join(tmpdir(), 'grainbook lab-'));
  const folder = join(home, 'notebooks');
  mkdirSync(folder);
  let server = await startServer(home, folder);
  const stopServer = async () => {
    await server.stop();
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  };
  const browser = await launchBrowser().catch(async (error) => {
    await stopServer();
    throw error;
  });
  let opened = 0;
  return {
    folder,
    get url() {
      return server.url;
    },
    get token() {
      return server.token;
    },
    log: () => server.log(),
    /** Changes settings of one of JupyterLab's plugins, for the pages that are opened from now on. */
    async configure(plugin: string, settings: object) {
      const response = await fetch(
        `${server.url}lab/api/settings/${plugin}?token=${server.token}`,
        {
          method: 'PUT',
          body: JSON.stringify({ raw: JSON.stringify(settings) }),
        },
      );
      if (!response.ok) throw new Error(await response.text());
    },
    /** Ends the server and its kernels, and starts another on the same files. */
    async restart() {
      await server.stop();
      server = await startServer(home, folder);
    },
    /** Opens a notebook in a page of its own, and waits until its kernel is ready. */
    async open(name: string, cells?: string[], viewport = { width: 1280, height: 1600 }) {
      if (cells) writeFileSync(join(folder, name), notebookOf(cells));
      const page = await browser.newPage({ viewport });
      page.setDefaultTimeout(PATIENCE);
      const path = `lab/workspaces/test-${opened++}/tree/${encodeURIComponent(name)}`;
      await page.goto(`${server.url}${path}?token=${server.token}`);
      await kernelIdle(page);
      return page;
    },
    async stop() {
      await browser.close();
      await stopServer();
    },
  };
}

/** Waits until the page shows a notebook whose kernel is connected and idle. */
export async function kernelIdle(page: Page) {
  const kernel = 'window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel';
  await page.waitForFunction(
    `${kernel}?.connectionStatus === 'connected' && ${kernel}.status === 'idle'`,
  );
}

/** Carries out one of JupyterLab's commands, such as `docmanager:save`, and waits for it. */
export async function labCommand(page: Page, id: string, args: object = {}) {
  const call = `window.jupyterapp.commands.execute(${JSON.stringify(id)}, ${JSON.stringify(args)})`;
  await page.evaluate(`${call}.then(() => {})`);
}

/** Runs every cell of the open notebook, and waits until the last has finished. */
export const runAllCells = (page: Page) => labCommand(page, 'notebook:run-all-cells');
