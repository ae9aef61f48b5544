// Turns programs into shared libraries for this processor, with the machine's own C compiler.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  openSync,
  readFileSync,
  readSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { cpus } from 'node:os';
import { basename, delimiter, isAbsolute, join } from 'node:path';
import { InputError } from '../base/errors.ts';
import { compiledFolder, draftPath, isCached, publish } from './cache.ts';
import { cSource } from './compiler/c-source.ts';
import type { Program } from './program.ts';

const COMPILERS = ['cc', 'gcc', 'clang'];
// prettier-ignore
const FLAGS = [
  '-O2', '-ffp-contract=fast', '-fno-math-errno', '-fno-strict-aliasing', '-fno-tree-vectorize', '-w',
  '-fPIC', '-shared', '-pthread', process.arch === 'x64' ? '-march=native' : '-mcpu=native',
];
const LONGEST_COMPILE_MS = 600_000;
/** A compiler that failed is left alone for this long, unless the user asks for it. */
const FAILURE_KEPT_MS = 86_400_000;

export function findCompiler(): string | undefined {
  const { GRAINBOOK_CC, PATH = '' } = process.env;
  if (GRAINBOOK_CC && isAbsolute(GRAINBOOK_CC))
    return existsSync(GRAINBOOK_CC) ? GRAINBOOK_CC : undefined;
  const ending = process.platform === 'win32' ? '.exe' : '';
  const folders = PATH.split(delimiter).filter(isAbsolute);
  const found = (GRAINBOOK_CC ? [GRAINBOOK_CC] : COMPILERS)
    .flatMap((name) => folders.map((folder) => join(folder, name + ending)))
    .find(existsSync);
  // Without Apple's tools, its cc only opens a window that offers to install them.
  const hasTools = ['/Library/Developer/CommandLineTools', '/Applications/Xcode.app'].some(
    existsSync,
  );
  return process.platform === 'darwin' && found?.startsWith('/usr/bin/') && !hasTools
    ? undefined
    : found;
}

/** The model and the instruction sets of the first core. */
function describeProcessor(): string {
  if (!existsSync('/proc/cpuinfo')) return cpus()[0]?.model ?? '';
  // The whole file is slow to read where there are many cores.
  const [file, buffer] = [openSync('/proc/cpuinfo', 'r'), Buffer.alloc(8192)];
  const [first] = buffer.toString('latin1', 0, readSync(file, buffer)).split('\n\n');
  closeSync(file);
  return `${first.match(/^(vendor_id|cpu family|model|flags|Features|CPU implementer|CPU part|cpu\s*:).*/gm)}`;
}

function lanesFor(processor: string): number {
  const { GRAINBOOK_LANES } = process.env;
  if (GRAINBOOK_LANES) {
    if (['2', '4', '8'].includes(GRAINBOOK_LANES)) return Number(GRAINBOOK_LANES);
    throw new InputError(`GRAINBOOK_LANES must be 2, 4 or 8, but it is '${GRAINBOOK_LANES}'.`);
  }
  if (process.arch !== 'x64') return 2;
  if (/\bavx512dq\b/.test(processor)) return 8;
  return /\bflags\b/.test(processor) && !/\bavx\b/.test(processor) ? 2 : 4;
}

export class Toolchain {
  readonly lanes: number;
  /** Stands for the compiler, its flags and the processor, since a cluster's nodes share one home. */
  readonly key: string;
  private readonly flags = [...FLAGS, ...(process.env.GRAINBOOK_CFLAGS?.match(/\S+/g) ?? [])];
  private readonly folder = compiledFolder();

  private constructor(private readonly compiler: string) {
    const processor = describeProcessor();
    const { size, mtimeMs } = statSync(compiler);
    this.lanes = lanesFor(processor);
    const facts = [
      realpathSync(compiler),
      size,
      mtimeMs,
      this.flags,
      process.arch,
      processor,
      this.lanes,
    ];
    this.key = createHash('sha256').update(JSON.stringify(facts)).digest('hex').slice(0, 16);
  }

  /** This machine's toolchain, or the reason why it has none. */
  static find(): Toolchain | string {
    const compiler = findCompiler();
    if (!compiler)
      return `no C compiler was found (${process.env.GRAINBOOK_CC ?? COMPILERS.join(', ')})`;
    try {
      return new Toolchain(compiler);
    } catch (error) {
      if (error instanceof InputError) throw error;
      return `its cache cannot be used: ${(error as Error).message}`;
    }
  }

  get name(): string {
    return basename(this.compiler);
  }

  libraryOf(program: Program): string {
    return join(
      this.folder,
      `${program.key}-${this.key}.${process.platform === 'win32' ? 'dll' : 'so'}`,
    );
  }

  has(program: Program): boolean {
    return isCached(this.libraryOf(program));
  }

  /** Why a program could not be built or loaded lately. */
  failureOf(program: Program): string | undefined {
    const path = `${this.libraryOf(program)}.failed`;
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats && Date.now() - stats.mtimeMs < FAILURE_KEPT_MS
      ? readFileSync(path, 'utf8')
      : undefined;
  }

  noteFailure(program: Program, reason: string): void {
    try {
      rmSync(this.libraryOf(program), { force: true });
      writeFileSync(`${this.libraryOf(program)}.failed`, reason);
    } catch {
      // The note only spares the next run the same attempt.
    }
  }

  /** Builds a library. Gives the reason if that fails, and rejects only if it is stopped. */
  async build(program: Program, signal?: AbortSignal): Promise<string | undefined> {
    try {
      accessSync(this.folder, constants.W_OK);
    } catch {
      return `its cache ${this.folder} cannot be written`;
    }
    const library = this.libraryOf(program);
    const draft = draftPath(library);
    const source = cSource(program.compile(this.lanes), this.lanes);
    try {
      await new Promise((resolve, reject) => {
        const options = { signal, timeout: LONGEST_COMPILE_MS, windowsHide: true };
        const child = execFile(
          this.compiler,
          [...this.flags, '-o', draft, '-x', 'c', '-'],
          options,
          (error, _, messages) =>
            error
              ? reject(
                  new Error(
                    /^.*(error|fatal).*$/im.exec(messages)?.[0] ??
                      `exit status ${error.code ?? error.signal}`,
                  ),
                )
              : resolve(undefined),
        );
        child.stdin!.on('error', () => {}).end(source);
      });
      publish(draft, library);
      rmSync(`${library}.failed`, { force: true });
      return undefined;
    } catch (error) {
      rmSync(draft, { force: true });
      signal?.throwIfAborted();
      // Another job may have got there first.
      if (this.has(program)) return undefined;
      const reason = `${this.name} failed: ${(error as Error).message}`;
      this.noteFailure(program, reason);
      return reason;
    }
  }
}
