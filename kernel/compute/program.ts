// A program is a few routines that are compiled together, for whichever back end runs them.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { packagePath } from '../base/paths.ts';
import type { Routine } from './compiler/ir.ts';
import { Unit } from './compiler/unit.ts';
import type { Task } from './hot/language.ts';

/** Where the build leaves what it has compiled beforehand. */
export const builtPath = (name: string): string =>
  packagePath('dist', 'kernel', 'compute', 'built', name);

let fingerprint: string | undefined;

export class Program {
  /** Names the compiled code. It changes with the recipe, the hot code and the compiler. */
  readonly key: string;

  /** `recipe` is JSON from which `programFrom` in kernel/materials/programs.ts makes it again. */
  constructor(
    readonly recipe: { name: string },
    readonly compile: (lanes: number) => Routine[],
  ) {
    fingerprint ??= readFileSync(builtPath('fingerprint'), 'utf8');
    const hash = createHash('sha256').update(fingerprint).update(JSON.stringify(recipe));
    this.key = `${recipe.name}-${hash.digest('hex').slice(0, 24)}`;
  }
}

const fromFiles = new Map<string, Program>();

/** The program of all tasks that a file of hot code exports. */
export function programOfFile(file: string): Program {
  const compile = (lanes: number): Routine[] =>
    Object.entries(new Unit(lanes).import(file))
      .filter(([, value]) => typeof (value as Partial<Task>)?.work === 'function')
      .map(([name]) => {
        const unit = new Unit(lanes);
        return unit.compile(name, () => unit.import<Record<string, Task>>(file)[name]);
      });
  const recipe = { name: file.split('/').at(-1)!, file };
  if (!fromFiles.has(file)) fromFiles.set(file, new Program(recipe, compile));
  return fromFiles.get(file)!;
}

export const coreProgram = (): Program => programOfFile('core');
