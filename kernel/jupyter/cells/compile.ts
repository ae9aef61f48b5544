import { excerpt, green, red } from '../excerpt.ts';
import type { CompiledCell } from '../link.ts';
import type { ErrorReport } from '../protocol.ts';
import { rewrite } from './rewrite.ts';
import { declarations, parse, styleOf, withObjectLiteral } from './syntax.ts';
import { ts } from './typescript.ts';

export const EMIT_OPTIONS: ts.CompilerOptions = {
  // The newest target for which tsc lowers decorators and `using`, which Node 20 lacks.
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.Preserve,
  newLine: ts.NewLineKind.LineFeed,
};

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

/** Makes a cell runnable, or says why it cannot be read. Its types are not checked here. */
export function compile(name: string, typed: string): CompiledCell | ErrorReport {
  const source = withObjectLiteral(typed);
  const { outputText, sourceMapText, diagnostics } = ts.transpileModule(source, {
    fileName: 'cell.ts',
    reportDiagnostics: true,
    compilerOptions: {
      ...EMIT_OPTIONS,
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
    endsInExpression: last !== undefined && ts.isExpressionStatement(last),
  });
  return { name, source, style: styleOf(file), map: JSON.parse(sourceMapText!), ...rewritten };
}
