// A damaged file can crash the ADIOS2 library, which is native code, and would take a notebook's
// results with it. So the library runs in a process of its own, with limits.
import { fork, type ChildProcess } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { GrainbookError } from '../../../base/errors.ts';
import { packagePath } from '../../../base/paths.ts';
import { privatePackage } from '../../../setup/python.ts';
import type { Adios2File } from './library.ts';
import type { Allowance } from './process.ts';

const REQUIREMENT = 'adios2>=2.10,<3';
const LIBRARY = /^(?:lib)?adios2_c\.(?:so|dylib|dll)$/;

function libraryIn(folder: string): string | undefined {
  const inner = join(folder, 'adios2');
  const name = existsSync(inner) && readdirSync(inner).find((each) => LIBRARY.test(each));
  return name ? join(inner, name) : undefined;
}

/** The user's own library, or that of Python's package, which is fetched on first use. */
async function findLibrary(): Promise<string> {
  const own = process.env.GRAINBOOK_ADIOS2;
  if (own && existsSync(own)) return resolve(own);
  if (own) throw new GrainbookError(`GRAINBOOK_ADIOS2 names ${own}, but there is no such file.`);
  const reason = 'ADIOS2 files need their library';
  const fetched = await privatePackage('adios2', REQUIREMENT, libraryIn, reason);
  if (fetched) return fetched;
  throw new GrainbookError(
    `${reason}, and pip could not fetch ${REQUIREMENT} for this machine. Check Python and the ` +
      'network; or install ADIOS2 in another way, as with conda, and set GRAINBOOK_ADIOS2 to the ' +
      'path of its libadios2_c.',
  );
}

/** ADIOS2 heads its messages with a time and a row of names in angle brackets. */
function causeIn(printed: string): string {
  const lines = stripVTControlCharacters(printed).split('\n');
  const line = lines.find((each) => /\w/.test(each)) ?? 'its structure is damaged';
  if (/past end of file|EOF|not contained enough|too small/i.test(line)) return 'it is cut short';
  const cause = line.replace(/^.*> <[^<>]*> : /, '').split('. ')[0];
  return cause
    .replace(/\p{Cc}/gu, '?')
    .slice(0, 200)
    .trim();
}

export class Adios2Session {
  readonly #child: ChildProcess;
  readonly #ended: Promise<unknown>;
  #printed = '';

  private constructor(
    library: string,
    private readonly fault: (cause: string) => Error,
  ) {
    const script = packagePath('dist', 'kernel', 'formats', 'results', 'adios2', 'process.js');
    this.#child = fork(script, [library], {
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    this.#child.stderr!.on('data', (text) => (this.#printed += this.#printed[4096] ? '' : text));
    this.#ended = new Promise((done) => this.#child.on('close', done).on('error', done));
  }

  /** `fault` makes the error for a cause that the library gives. Call `end` when done. */
  static async start(fault: (cause: string) => Error): Promise<Adios2Session> {
    return new Adios2Session(await findLibrary(), fault);
  }

  /** The result of an operation that handles up to about `bytes`. */
  async call<Name extends keyof Adios2File>(
    bytes: number,
    name: Name,
    ...args: Parameters<Adios2File[Name]>
  ): Promise<ReturnType<Adios2File[Name]>> {
    const allowance: Allowance = { seconds: 2 + bytes / 1e7, bytes: 2 ** 28 + 8 * bytes };
    const answer = await new Promise<{ result: never } | undefined>((done) => {
      const onEnd = (): void => done(undefined);
      if (!this.#child.connected) return void this.#ended.then(onEnd);
      this.#child.once('close', onEnd).once('message', (message) => {
        this.#child.off('close', onEnd);
        done(message as { result: never });
      });
      this.#child.send([allowance, name, args], () => {});
    });
    if (answer) return answer.result;
    throw this.fault(causeIn(this.#printed));
  }

  async end(): Promise<void> {
    this.#child.kill('SIGKILL');
    await this.#ended;
  }
}
