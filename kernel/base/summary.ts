import { inspect } from 'node:util';

/** A title and a few labelled facts. */
export interface Summary {
  title: string;
  rows: [label: string, value: string][];
}

const ENTITIES: Record<string, string> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot' };

/** Makes users' text safe to place in HTML, SVG or XML. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&${ENTITIES[character]};`);
}

/** An object that shows itself as a short table: in a notebook, in a terminal and as a string. */
export abstract class Summarized {
  protected abstract summary(): Summary;

  toString(): string {
    const { title, rows } = this.summary();
    const width = Math.max(0, ...rows.map(([label]) => label.length));
    return [title, ...rows.map(([label, value]) => `  ${label.padEnd(width)}  ${value}`)].join(
      '\n',
    );
  }

  /** @internal */
  [inspect.custom](): string {
    return this.toString();
  }

  /** @internal */
  [Symbol.for('Jupyter.display')](): Record<string, string> {
    return this.showInNotebook();
  }

  /** @internal */
  showInNotebook(): Record<string, string> {
    const { title, rows } = this.summary();
    const cell = (tag: string, text: string): string =>
      `<${tag} style="text-align:left">${escapeMarkup(text)}</${tag}>`;
    const body = rows.map(([label, value]) => `<tr>${cell('th', label)}${cell('td', value)}</tr>`);
    const heading = `<tr><th colspan="2" style="text-align:left">${escapeMarkup(title)}</th></tr>`;
    return {
      'text/plain': this.toString(),
      'text/html': `<table><thead>${heading}</thead><tbody>${body.join('')}</tbody></table>`,
    };
  }
}
