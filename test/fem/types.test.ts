import ts from 'typescript';
import { expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';

test('mixing kinds of domain is a type error, and values keep their types', () => {
  const program = ts.createProgram([packagePath('test', 'fem', 'typed-uses.ts')], {
    strict: true,
    noEmit: true,
    allowImportingTsExtensions: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2023.d.ts'],
    types: [],
  });
  const faults = program.getSemanticDiagnostics(
    program.getSourceFile(program.getRootFileNames()[0]),
  );
  expect(faults.map((fault) => ts.flattenDiagnosticMessageText(fault.messageText, ' '))).toEqual(
    [],
  );
});
