import type { Scene, ViewSettings } from '../../kernel/display/payload.ts';
import { element, shortNumber } from '../dom.ts';

export type Change = Partial<ViewSettings>;

/** Makes inputs that read a scene and ask for changes, and keeps them up to date. */
export class Inputs {
  private readonly updates: (() => void)[] = [];
  scene!: Scene;

  constructor(readonly change: (settings: Change) => void) {}

  get settings(): ViewSettings {
    return this.scene.settings;
  }

  update(scene: Scene): void {
    this.scene = scene;
    for (const update of this.updates) update();
  }

  /** Calls `update` with every new scene. */
  keep<Node extends HTMLElement>(node: Node, update: (node: Node) => unknown): Node {
    this.updates.push(() => update(node));
    return node;
  }

  shownIf<Node extends HTMLElement>(applies: () => unknown, node: Node): Node {
    return this.keep(node, () => (node.hidden = !applies()));
  }

  toggle(text: string, title: string, isOn: () => unknown, flip: () => Change): HTMLElement {
    const node = element(
      'button',
      { type: 'button', title, onclick: () => this.change(flip()) },
      text,
    );
    return this.keep(node, () => (node.ariaPressed = String(!!isOn())));
  }

  select(
    name: string,
    choices: () => string[],
    read: () => string,
    write: (choice: string) => Change,
  ): HTMLElement {
    const node = element('select', { ariaLabel: name, title: name });
    node.onchange = () => this.change(write(node.value));
    return this.keep(node, () => {
      const listed = [...node.options].map(({ value }) => value);
      if (listed.join('\n') !== choices().join('\n')) {
        node.replaceChildren(...choices().map((choice) => new Option(choice, choice)));
      }
      node.value = read();
    });
  }

  /** A line of text. What is being typed is not overwritten by a running simulation. */
  text(
    name: string,
    read: () => string,
    write: (text: string) => Change,
    hint?: () => string,
  ): HTMLElement {
    const node = element('input', { type: 'text', ariaLabel: name, title: name });
    let isEdited = false;
    node.oninput = () => (isEdited = true);
    const commit = (): void => {
      if (!isEdited) return;
      isEdited = false;
      this.change(write(node.value.trim()));
    };
    node.onblur = commit;
    node.onkeydown = ({ key }) => void (key === 'Enter' && commit());
    return this.keep(node, () => {
      if (!isEdited) node.value = read();
      node.placeholder = hint?.() ?? '';
    });
  }

  /**
   * A number, or null when left empty. Anything else goes to the kernel, which says what is wrong.
   */
  number(
    name: string,
    read: () => number | null,
    write: (value: number | null) => Change,
    hint?: () => string,
  ): HTMLElement {
    const parse = (text: string): number | null =>
      text === '' ? null : Number.isFinite(+text) ? +text : (text as never);
    const show = (): string => {
      const value = read();
      // Until the kernel has refused it, what was typed in place of a number is the setting.
      return typeof value === 'number' ? shortNumber(value) : (value ?? '');
    };
    return this.text(name, show, (text) => write(parse(text)), hint);
  }

  slider(
    name: string,
    last: () => number,
    read: () => number,
    write: (at: number) => Change,
  ): HTMLElement {
    const node = element('input', {
      type: 'range',
      ariaLabel: name,
      title: name,
      className: 'gb-grow',
    });
    node.oninput = () => this.change(write(node.valueAsNumber));
    return this.keep(node, () => Object.assign(node, { max: last(), value: read() }));
  }
}
