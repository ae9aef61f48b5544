import { LanguageClient } from '../language/client.ts';
import type { Library } from '../link.ts';
import { Channels, readConnection } from './channels.ts';
import { Session } from './session.ts';

const PARENT_CHECK_MS = 1000;

/** Calls `action` when the Jupyter that started the kernel has gone without shutting it down. */
function whenOrphaned(action: () => void): void {
  const given = Number(process.env.JPY_PARENT_PID);
  // On Windows that is a handle of the parent. While we hold it, no other process gets its id.
  const parent = process.platform === 'win32' && given ? process.ppid : given;
  if (!(parent > 1)) return;
  setInterval(() => {
    try {
      process.kill(parent, 0);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ESRCH') action();
    }
  }, PARENT_CHECK_MS).unref();
}

/** Starts a kernel whose cells have the exports of `library` as globals. */
export async function serve(connectionFile: string, library: Library): Promise<void> {
  const channels = new Channels(readConnection(connectionFile));
  await channels.bind();
  const session = new Session(library, channels);
  let interrupt = (): void => {};
  // Some clients interrupt with a signal, whatever the kernel's specification asks for.
  process.on('SIGINT', () => interrupt());
  // Imported only now, so that the compiler loads here while the library loads over there.
  const { Requests } = await import('./requests.ts');
  const language = new LanguageClient(library);

  const shutDown = async (): Promise<void> => {
    await Promise.all([session.shutDown(), channels.close()]);
    process.exit(0);
  };
  const requests = new Requests(library, channels, session, language, shutDown);
  interrupt = () => requests.executor.interrupt();
  process.on('SIGTERM', shutDown);
  whenOrphaned(shutDown);
  for (const channel of ['shell', 'control', 'stdin'] as const) {
    void channels.listen(channel, (request) => void requests.receive(channel, request));
  }
}
