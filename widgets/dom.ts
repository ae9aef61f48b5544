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

/** Gives an element the keys typed in it, which JupyterLab would take as notebook commands. */
export function takeKeys(target: HTMLElement, actions: (key: KeyboardEvent) => boolean): void {
  target.tabIndex = 0;
  target.dataset.lmSuppressShortcuts = 'true';
  target.addEventListener('keydown', (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === 'Escape') target.closest<HTMLElement>('.jp-Cell')?.focus();
    else if (event.target !== target || !actions(event)) return;
    event.preventDefault();
    event.stopPropagation();
  });
}

/** Five significant digits, without trailing zeros. */
export function shortNumber(value: number): string {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(5));
  return size !== 0 && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : String(rounded);
}
