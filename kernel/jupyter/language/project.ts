import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { declarations, parse, type DeclarationKind } from '../cells/syntax.ts';
import { ts } from '../cells/typescript.ts';
import { LENT_PACKAGES, lentFile } from '../lent-packages.ts';
import type { Library } from '../link.ts';

/** The cell that is being checked or typed, as a file of the project. */
export interface Draft {
  path: string;
  code: string;
  syntax: ts.SourceFile;
  /** Where `code` starts in the file, after the imports of what other cells declared. */
  offset: number;
}

const forward = (path: string): string => path.replaceAll('\\', '/');
const FOLDER = forward(process.cwd());
const DRAFT = `${FOLDER}/.cell-draft.ts`;
const ROOT = `${FOLDER}/.cell-root.ts`;

/** The start of the names that the project makes up, which are not for users to see. */
export const HIDDEN = '__earlier_';

function lentTypes(): Record<string, string[]> {
  const entries = LENT_PACKAGES.filter((name) => lentFile(name, ROOT)).map((name) => {
    const options = { module: ts.ModuleKind.Preserve };
    const found = ts.resolveModuleName(name, fileURLToPath(import.meta.url), options, ts.sys);
    return [name, [found.resolvedModule!.resolvedFileName]];
  });
  return Object.fromEntries(entries);
}

/**
 * A notebook as TypeScript sees it. Each cell is a module that imports the newest declaration of
 * each name it mentions, so a name can be declared again with another type.
 */
export class Project {
  readonly service: ts.LanguageService;
  private readonly files = new Map<string, { text: string; version: number }>();
  private readonly known = new Map<string, { from: string; kind: DeclarationKind }>();
  /** Cells that declare globals or add to modules, which count even if nothing imports them. */
  private augmenting: string[] = [];
  private readonly libraryNames: string[];
  private version = 0;

  constructor(private readonly library: Library) {
    this.write(ROOT, `export * from '${library.name}';`);
    this.write(DRAFT, '');
    this.service = ts.createLanguageService(this.host());
    const program = this.service.getProgram()!;
    const checker = program.getTypeChecker();
    const root = checker.getSymbolAtLocation(program.getSourceFile(ROOT)!)!;
    this.libraryNames = checker.getExportsOfModule(root).map(({ name }) => name);
    this.forgetCells();
  }

  forgetCells(): void {
    this.known.clear();
    this.augmenting = [];
    for (const name of this.libraryNames) {
      this.known.set(name, { from: this.library.name, kind: 'constant' });
    }
  }

  /**
   * Puts code into the project. With `seesAll`, it is given every name, and not just those it uses.
   */
  draft(code: string, seesAll = false): Draft {
    const syntax = parse(code);
    const own = declarations(syntax);
    const words = new Set(code.match(/[\p{ID_Continue}$]+/gu));
    const imports = [...this.known]
      .filter(([name]) => !own.has(name) && (seesAll || words.has(name)))
      .map(([name, { from, kind }]) =>
        // An import cannot be assigned to, so a variable is declared anew with the same type.
        kind === 'variable'
          ? `import { ${name} as ${HIDDEN}${name} } from '${from}'; declare let ${name}: typeof ${HIDDEN}${name};`
          : `import { ${name} } from '${from}';`,
      );
    const prelude = `${imports.join('')}\n`;
    this.write(DRAFT, prelude + code);
    return { path: DRAFT, code, syntax, offset: prelude.length };
  }

  /** Makes what the current draft declares known to later cells. */
  keep({ syntax }: Draft): void {
    const declared = declarations(syntax);
    const augments = /\bdeclare\s+(global|module)\b/.test(syntax.text);
    if (declared.size === 0 && !augments) return;
    const from = `./.cell-${this.version}`;
    const path = `${FOLDER}${from.slice(1)}.ts`;
    const exported = [...declared.keys()].join(', ');
    this.write(path, `${this.files.get(DRAFT)!.text}\n;export { ${exported} };`);
    if (augments) this.augmenting.push(path);
    for (const [name, kind] of declared) this.known.set(name, { from, kind });
  }

  private write(path: string, text: string): void {
    this.files.set(path, { text, version: ++this.version });
  }

  private host(): ts.LanguageServiceHost {
    const nodeTypes = createRequire(import.meta.url).resolve('@types/node/package.json');
    const libraryFolder = forward(dirname(this.library.types));
    const options: ts.CompilerOptions = {
      target: ts.ScriptTarget.ES2023,
      lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts'],
      module: ts.ModuleKind.Preserve,
      moduleDetection: ts.ModuleDetectionKind.Force,
      strict: true,
      useUnknownInCatchVariables: false,
      allowImportingTsExtensions: true,
      allowJs: true,
      noEmit: true,
      skipLibCheck: true,
      types: [],
      paths: { [this.library.name]: [forward(this.library.types)], ...lentTypes() },
    };
    const roots = [ROOT, DRAFT, `${forward(dirname(nodeTypes))}/index.d.ts`];
    const isFixed = (path: string): boolean =>
      path.startsWith(libraryFolder) || (path.includes('/node_modules/') && !this.files.has(path));
    // The service asks for the text of all its hundreds of files after every change to one.
    const fixedTexts = new Map<string, string>();
    const read = (path: string): string | undefined => {
      const text = this.files.get(path)?.text ?? fixedTexts.get(path) ?? ts.sys.readFile(path);
      if (text !== undefined && isFixed(path)) fixedTexts.set(path, text);
      return text;
    };
    return {
      getCompilationSettings: () => options,
      getProjectVersion: () => String(this.version),
      getScriptFileNames: () => [...roots, ...this.augmenting],
      getScriptVersion: (path) =>
        String(
          this.files.get(path)?.version ??
            (isFixed(path) || statSync(path, { throwIfNoEntry: false })?.mtimeMs),
        ),
      getScriptSnapshot: (path) => {
        const text = read(path);
        return text === undefined ? undefined : ts.ScriptSnapshot.fromString(text);
      },
      getCurrentDirectory: () => FOLDER,
      getDefaultLibFileName: ts.getDefaultLibFilePath,
      useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
      fileExists: (path) => this.files.has(path) || fixedTexts.has(path) || ts.sys.fileExists(path),
      readFile: read,
      realpath: ts.sys.realpath,
      directoryExists: ts.sys.directoryExists,
      getDirectories: ts.sys.getDirectories,
      readDirectory: ts.sys.readDirectory,
    };
  }
}
