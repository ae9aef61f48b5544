import type { CompiledCell } from '../link.ts';
import { owningTask } from '../task.ts';
import { evaluate, type Declarations } from './globals.ts';
import type { Importer } from './importer.ts';
import { locateSyntaxError, rememberCell } from './traceback.ts';

/** What the code that cells/rewrite.ts writes can call. */
interface CellContext {
  result: unknown;
  meta: object;
  declare: Declarations['declare'];
  import: Importer['import'];
  importNames: Importer['importNames'];
  wait(value: unknown): unknown;
}

/**
 * Runs a cell. Its value comes in an array, since a promise as the last expression is not awaited.
 */
export async function runCell(
  cell: CompiledCell,
  importer: Importer,
  declarations: Declarations,
): Promise<[unknown]> {
  rememberCell(cell);
  const context: CellContext = {
    result: undefined,
    meta: importer.meta,
    declare: (kind, names) => declarations.declare(kind, names),
    import: (specifier, options) => importer.import(String(specifier), options),
    importNames: (...request) => importer.importNames(...request),
    wait: (value) => owningTask()?.wait(value) ?? value,
  };
  let run: (context: CellContext) => Promise<void>;
  try {
    run = evaluate(`${cell.code}\n//# sourceURL=${cell.name}`, cell.names) as typeof run;
  } catch (error) {
    if (error instanceof SyntaxError) locateSyntaxError(error, cell);
    throw error;
  }
  await run(context);
  const { result } = context;
  // The cell's functions keep the context alive.
  context.result = undefined;
  return [result];
}
