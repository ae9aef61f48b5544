// Reads the files of hot code, and turns their tasks into routines.
import { readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import type * as Syntax from 'acorn';
import { packagePath } from '../../base/paths.ts';
import type { Task } from '../hot/language.ts';
import { Builder } from './builder.ts';
import { GONE } from './control.ts';
import { Interpreter, parse } from './interpreter.ts';
import { END, FIRST, JOB, intrinsics, openRecord } from './intrinsics.ts';
import { SubsetError, type Operand, type Routine } from './ir.ts';
import { plainMath } from './operators.ts';
import { prune } from './prune.ts';
import { Scope, type Source } from './scope.ts';

/** The types have been stripped there, so no TypeScript parser need be loaded. */
const HOT_FOLDER = packagePath('dist', 'kernel', 'compute', 'hot');

const parsed = new Map<string, { text: string; program: Syntax.Program }>();

function parseFile(path: string): { text: string; program: Syntax.Program } {
  if (!parsed.has(path)) {
    const text = readFileSync(path, 'utf8');
    parsed.set(path, { text, program: parse(text) });
  }
  return parsed.get(path)!;
}

type Exports = Record<string, unknown>;

/** The compilation of one routine. */
export class Unit {
  readonly builder: Builder;
  readonly interpreter: Interpreter;
  private readonly modules = new Map<string, Exports>();
  private readonly paths = new Map<object, string>();
  private readonly globals: Exports;

  constructor(lanes: number) {
    const builder = (this.builder = new Builder(lanes));
    const power = (): never => {
      throw new SubsetError('hot code takes its powers from elementary.ts.');
    };
    this.interpreter = new Interpreter(builder, { power, mostSteps: Infinity, hasOpenLoops: true });
    this.globals = { Math: plainMath(builder), Infinity, NaN };
    this.modules.set(join(HOT_FOLDER, 'language.js'), intrinsics(builder));
  }

  /** The top-level names of a file of hot code, such as 'laws/j2', ready to be called here. */
  import<T = Exports>(name: string): T {
    return this.load(join(HOT_FOLDER, `${name}.js`)) as T;
  }

  /** Compiles a task that has come from `import`. */
  compile(name: string, make: () => Task): Routine {
    const { builder } = this;
    try {
      const { job, work } = make();
      const given = [openRecord(builder, job, JOB), FIRST, END] as
        Parameters<Task['work']> | unknown[];
      const returned = work(...(given as Parameters<Task['work']>)) as
        Operand | typeof GONE | undefined;
      const result = builder.as('real', returned === GONE ? 0 : (returned ?? 0));
      return prune({ name, body: builder.block, result, frameBytes: builder.frameBytes });
    } catch (error) {
      if (!(error instanceof SubsetError) || !error.origin) throw error;
      const { source, offset } = error.origin;
      const line = (source as Source).text.slice(0, offset).split('\n').length;
      const file = relative(packagePath(), this.paths.get(source)!);
      throw new Error(`${file}, line ${line}: ${error.message}`);
    }
  }

  private load(path: string): Exports {
    const known = this.modules.get(path);
    if (known) return known;
    const { text, program } = parseFile(path);
    const resolve = (name: string): unknown => {
      if (name in this.globals) return this.globals[name];
      throw new SubsetError(`hot code cannot use ${name}.`);
    };
    const scope = new Scope({ text, resolve });
    this.paths.set(scope.source, path);
    const statements = program.body.flatMap((node): Syntax.Node[] => {
      if (node.type !== 'ImportDeclaration' && node.type !== 'ExportNamedDeclaration')
        return [node];
      if (!node.source) return 'declaration' in node && node.declaration ? [node.declaration] : [];
      const other = this.load(join(dirname(path), node.source.value as string));
      for (const specifier of node.specifiers) {
        const { name } = specifier.local as Syntax.Identifier;
        const original =
          'imported' in specifier ? (specifier.imported as Syntax.Identifier).name : name;
        scope.cells[name] = other[original];
      }
      return [];
    });
    this.interpreter.run(statements, scope);
    this.modules.set(path, scope.cells);
    return scope.cells;
  }
}
