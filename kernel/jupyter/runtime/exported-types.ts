// Loaded only when an imported name is missing and might be a type, since it needs the compiler.
import { ts } from '../cells/typescript.ts';
import type { Library } from '../link.ts';

/** The names that a module exports for types alone, when it is imported from the file `from`. */
export function exportedTypes(specifier: string, from: string, library: Library): string[] {
  const options: ts.CompilerOptions = {
    module: ts.ModuleKind.Preserve,
    target: ts.ScriptTarget.ESNext,
    allowJs: true,
    noLib: true,
    types: [],
    paths: { [library.name]: [library.types] },
  };
  const path = ts.resolveModuleName(specifier, from, options, ts.sys).resolvedModule
    ?.resolvedFileName;
  if (!path) return [];
  const program = ts.createProgram([path], options);
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(path)!);
  const isType = (symbol: ts.Symbol): boolean =>
    symbol.flags & ts.SymbolFlags.Alias
      ? !!symbol.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration) ||
        isType(checker.getAliasedSymbol(symbol))
      : !(symbol.flags & ts.SymbolFlags.Value);
  return module
    ? checker
        .getExportsOfModule(module)
        .filter(isType)
        .map(({ name }) => name)
    : [];
}
