/** Makes an element. Children that are strings stay text. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function button(text: string, title: string, onclick: () => void): HTMLButtonElement {
  return element('button', { type: 'button', title, onclick }, text);
}

/** Offers a file to the user. */
export function download(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const isCommand = (event: KeyboardEvent): boolean =>
  event.ctrlKey || event.metaKey || event.altKey || (event.shiftKey && event.key === 'Enter');

/** Keeps plain keys typed inside an element from JupyterLab, which would move or delete cells. */
export function shieldKeys(host: HTMLElement): void {
  host.addEventListener('keydown', (event) => {
    if (event.key === 'Escape') host.closest<HTMLElement>('.jp-Cell')?.focus();
    if (!isCommand(event)) event.stopPropagation();
  });
}

/** Lets an element have the focus. `act` says whether it had a use for a key. */
export function takeKeys(target: HTMLElement, act: (event: KeyboardEvent) => boolean): void {
  target.tabIndex = 0;
  target.role = 'application';
  target.addEventListener('keydown', (event) => {
    if (!isCommand(event) && act(event)) event.preventDefault();
  });
}

/** Five significant digits, without trailing zeros. */
export function shortNumber(value: number): string {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(5));
  return size !== 0 && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : String(rounded);
}
