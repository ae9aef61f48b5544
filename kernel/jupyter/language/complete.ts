import { ts } from '../cells/typescript.ts';
import { HIDDEN, type Project } from './project.ts';
import { type OpenText, openText } from './strings.ts';

export interface Completions {
  /** Each item replaces the text from here to the cursor. */
  start: number;
  items: { text: string; type: string }[];
  /** Set if the cursor is in a text, for which there may be names or files besides. */
  text?: OpenText;
}

const { ScriptElementKind: Kind } = ts;

/** The kinds for which JupyterLab has an icon. */
const JUPYTER_TYPES: Record<string, string> = {
  [Kind.memberFunctionElement]: 'function',
  [Kind.localFunctionElement]: 'function',
  [Kind.constElement]: 'instance',
  [Kind.letElement]: 'instance',
  [Kind.variableElement]: 'instance',
  [Kind.alias]: 'instance',
  [Kind.memberGetAccessorElement]: 'property',
  [Kind.directory]: 'path',
  [Kind.scriptElement]: 'path',
};

export function complete(project: Project, code: string, cursor: number): Completions {
  const { path, offset } = project.draft(code, true);
  const found = project.service.getCompletionsAtPosition(path, offset + cursor, {
    includeCompletionsWithInsertText: false,
  });
  const entries = found?.entries ?? [];
  const word = /[\p{ID_Continue}$#]*$/u.exec(code.slice(0, cursor).slice(-200))![0];
  // Inside a string, more than a word may have to be replaced.
  const span = entries[0]?.replacementSpan ?? found?.optionalReplacementSpan;
  const start = span ? Math.min(cursor, span.start - offset) : cursor - word.length;
  const typed = code.slice(start, cursor);

  const offered = entries
    .filter(({ name, kind }) => !name.startsWith(HIDDEN) && kind !== Kind.warning)
    .sort((a, b) => a.sortText.localeCompare(b.sortText));
  const exact = offered.filter(({ name }) => name.startsWith(typed));
  const loose = offered.filter(({ name }) => name.toLowerCase().startsWith(typed.toLowerCase()));
  const kinds = new Map((exact.length > 0 ? exact : loose).map(({ name, kind }) => [name, kind]));
  const text = openText(project.service.getProgram()!, path, offset + cursor);
  return {
    start,
    text: text && { ...text, start: text.start - offset },
    items: [...kinds].map(([text, kind]) => ({
      text,
      type: Object.hasOwn(JUPYTER_TYPES, kind) ? JUPYTER_TYPES[kind] : kind,
    })),
  };
}
