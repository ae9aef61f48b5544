import { excerpt, green, red } from '../excerpt.ts';
import type { CompiledCell } from '../link.ts';
import type { ErrorReport } from '../protocol.ts';
import { emitOptions } from './emit-options.ts';
import { rewrite } from './rewrite.ts';
import { declarations, importedNames, parse, styleOf, withObjectLiteral } from './syntax.ts';
import { ts } from './typescript.ts';

function syntaxError(name: string, source: string, diagnostic: ts.Diagnostic): ErrorReport {
  const evalue = ts.flattenDiagnosticMessageText(diagnostic.messageText, '\n');
  const { line, character } = diagnostic.file!.getLineAndCharacterOfPosition(diagnostic.start!);
  const traceback = [
    `${red('SyntaxError')}: ${evalue}`,
    `  at ${green(`${name}:${line + 1}:${character + 1}`)}`,
    excerpt(source, line, character, diagnostic.length),
  ];
  return { ename: 'SyntaxError', evalue, traceback };
}

/** The imported names that the cell uses as values, which are those that tsc would keep. */
function usedImports(file: ts.SourceFile): string[] {
  if (!file.statements.some(ts.isImportDeclaration)) return [];
  const { outputText } = ts.transpileModule(file.text, { compilerOptions: emitOptions(ts) });
  return parse(outputText, ts.ScriptKind.JS)
    .statements.filter(ts.isImportDeclaration)
    .flatMap((statement) => importedNames(statement).map(([local]) => local));
}

/** Makes a cell runnable, or says why it cannot be read. Its types are not checked here. */
export function compile(name: string, typed: string): CompiledCell | ErrorReport {
  const source = withObjectLiteral(typed);
  const { outputText, sourceMapText, diagnostics } = ts.transpileModule(source, {
    fileName: 'cell.ts',
    reportDiagnostics: true,
    compilerOptions: {
      ...emitOptions(ts),
      sourceMap: true,
      moduleDetection: ts.ModuleDetectionKind.Force,
      // An import that this cell does not use is meant for later ones.
      verbatimModuleSyntax: true,
    },
  });
  if (diagnostics?.[0]) return syntaxError(name, source, diagnostics[0]);

  const file = parse(source);
  const last = file.statements.findLast((statement) => !ts.isEmptyStatement(statement));
  const rewritten = rewrite(outputText.replace(/\/\/# sourceMappingURL=.*$/, ''), {
    declared: declarations(file),
    merging: file.statements.flatMap((node) =>
      ts.isEnumDeclaration(node) || ts.isModuleDeclaration(node) ? [node.name.text] : [],
    ),
    usedImports: usedImports(file),
    endsInExpression: last !== undefined && ts.isExpressionStatement(last),
  });
  return { name, source, style: styleOf(file), map: JSON.parse(sourceMapText!), ...rewritten };
}
