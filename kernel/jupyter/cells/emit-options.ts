import type { ts } from './typescript.ts';

/** For cells and for the files that they import. It takes the compiler, which is slow to load. */
export const emitOptions = (compiler: typeof ts): ts.CompilerOptions => ({
  // The newest target for which tsc lowers decorators and `using`, which Node 20 lacks.
  target: compiler.ScriptTarget.ES2022,
  module: compiler.ModuleKind.Preserve,
  newLine: compiler.NewLineKind.LineFeed,
});
