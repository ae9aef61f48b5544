import { ts } from '../cells/typescript.ts';
import { excerpt } from '../excerpt.ts';
import type { Draft, Project } from './project.ts';

const MOST_WARNINGS = 5;
const MOST_CHARACTERS = 600;

/** Complaints that are right for a program, but not for a notebook. */
function isNoise({ code }: ts.Diagnostic): boolean {
  const isImplicitAny = (code >= 7005 && code <= 7057) || code === 2683;
  // `const mesh = mesh.refine(1)` reads the value that an earlier cell declared.
  const isUseBeforeDeclaration = code === 2448 || code === 2454;
  // A function may be replaced from a later cell. Assigning to a constant fails when it runs.
  const isAssignmentToImport = code === 2632;
  const isUnusedValue = code === 2695;
  // A module that is really missing fails when the cell runs, with a better message.
  const isModuleNotFound = code === 2307;
  return (
    isImplicitAny ||
    isUseBeforeDeclaration ||
    isAssignmentToImport ||
    isUnusedValue ||
    isModuleNotFound
  );
}

/** Sums of plain numbers cannot have a type error. */
const hasNoNames = (code: string): boolean => /^[\d\s.+\-*/();]*$/.test(code);

/** Of a call that fits no overload, the first one's complaint: the others mostly repeat it. */
function messageOf({ code, messageText }: ts.Diagnostic): string {
  const first = code === 2769 && typeof messageText !== 'string' && messageText.next?.[0].next?.[0];
  return ts.flattenDiagnosticMessageText(first || messageText, '\n').slice(0, MOST_CHARACTERS);
}

/** The type errors of a cell as text for its output, or '' if it has none. */
export function typeWarnings(project: Project, name: string, draft: Draft): string {
  if (hasNoNames(draft.code) || /^\s*\/\/\s*@ts-nocheck/.test(draft.code)) return '';
  const found = project.service
    .getSemanticDiagnostics(draft.path)
    .filter((diagnostic) => diagnostic.start! >= draft.offset && !isNoise(diagnostic));
  const texts = found.slice(0, MOST_WARNINGS).map((diagnostic) => {
    const { start, length, code } = diagnostic;
    const { line, character } = draft.syntax.getLineAndCharacterOfPosition(start! - draft.offset);
    const heading = `Type warning at ${name}:${line + 1}:${character + 1}: ${messageOf(diagnostic)} (TS${code})`;
    return `${heading}\n${excerpt(draft.code, line, character, length)}\n`;
  });
  const more = found.length - texts.length;
  return texts.join('') + (more > 0 ? `… and ${more} more.\n` : '');
}
