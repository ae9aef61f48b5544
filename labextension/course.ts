import type { JupyterFrontEnd, JupyterFrontEndPlugin } from '@jupyterlab/application';
import { ICommandPalette, showErrorMessage } from '@jupyterlab/apputils';
import { PageConfig, PathExt, URLExt } from '@jupyterlab/coreutils';
import { ILauncher } from '@jupyterlab/launcher';
import type { Contents, ServerConnection } from '@jupyterlab/services';
import { notebookIcon } from '@jupyterlab/ui-components';

const COMMAND = 'grainbook:open-lesson';
const FOLDER = 'grainbook-course';
/** In the launcher, new notebooks have the rank 0 and consoles 20. */
const AFTER_NOTEBOOKS = 10;

/** What kernel/setup/course.ts writes when the extension is registered. */
interface Index {
  lessons: { file: string; title: string }[];
  files: string[];
}

async function download(path: string): Promise<Response> {
  const url = URLExt.join(PageConfig.getOption('fullLabextensionsUrl'), 'grainbook/course', path);
  const response = await fetch(url, { cache: 'no-cache' });
  if (response.ok) return response;
  throw new Error(`${path} is missing from the installation. Run "grainbook install" again.`);
}

async function exists(contents: Contents.IManager, path: string): Promise<boolean> {
  try {
    await contents.get(path, { content: false });
    return true;
  } catch (error) {
    if ((error as ServerConnection.ResponseError).response?.status === 404) return false;
    throw error;
  }
}

async function makeFolder(contents: Contents.IManager, path: string): Promise<void> {
  if (path === '' || (await exists(contents, path))) return;
  await makeFolder(contents, PathExt.dirname(path));
  await contents.save(path, { type: 'directory' });
}

/**
 * Copies the whole course, so that its links work, but for the files that are there. All are text.
 */
async function copyMissing(
  contents: Contents.IManager,
  files: string[],
  folder: string,
): Promise<void> {
  const paths = files.map((file) => PathExt.join(folder, file));
  const areThere = await Promise.all(paths.map((path) => exists(contents, path)));
  for (const [i, path] of paths.entries()) {
    if (areThere[i]) continue;
    const content = await (await download(files[i])).text();
    await makeFolder(contents, PathExt.dirname(path));
    await contents.save(path, { type: 'file', format: 'text', content });
  }
}

/** Jupyter Notebook has no launcher, so the command palette offers the course too. */
async function offerCourse(
  app: JupyterFrontEnd,
  launcher: ILauncher | null,
  palette: ICommandPalette | null,
): Promise<void> {
  const { lessons, files }: Index = await (await download('index.json')).json();
  const labels = new Map(lessons.map(({ file, title }) => [file, `${parseInt(file)}. ${title}`]));
  app.commands.addCommand(COMMAND, {
    label: ({ file }) => labels.get(file as string) ?? '',
    caption: `Opens your copy, in the folder ${FOLDER}. For a fresh one, rename yours first.`,
    icon: notebookIcon,
    async execute(args) {
      const { file, cwd = '' } = args as { file: string; cwd?: string };
      const folder = PathExt.basename(cwd) === FOLDER ? cwd : PathExt.join(cwd, FOLDER);
      try {
        await copyMissing(app.serviceManager.contents, files, folder);
      } catch (error) {
        return showErrorMessage('The course could not be copied', error as Error);
      }
      return app.commands.execute('docmanager:open', { path: PathExt.join(folder, file) });
    },
  });
  for (const [rank, { file }] of lessons.entries()) {
    const item = { command: COMMAND, args: { file }, category: 'Grainbook course', rank };
    launcher?.add({ ...item, categoryRank: AFTER_NOTEBOOKS });
    palette?.addItem(item);
  }
}

const course: JupyterFrontEndPlugin<void> = {
  id: 'grainbook:course',
  description: 'Offers copies of the notebooks of the course in the launcher and the palette.',
  autoStart: true,
  optional: [ILauncher, ICommandPalette],
  activate: (app, launcher: ILauncher | null, palette: ICommandPalette | null) => {
    offerCourse(app, launcher, palette).catch(console.warn);
  },
};

export default course;
