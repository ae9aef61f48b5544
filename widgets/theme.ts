import styles from './figures.css';

export interface Theme {
  ink: string;
  paper: string;
  grid: string;
  font: string;
}

/** JupyterLab's present colours and font. */
export function currentTheme(): Theme {
  const style = getComputedStyle(document.body);
  const value = (name: string, fallback: string): string =>
    style.getPropertyValue(name).trim() || fallback;
  return {
    ink: value('--jp-ui-font-color1', '#222'),
    paper: value('--jp-layout-color0', '#fff'),
    grid: 'rgba(128, 128, 128, 0.2)',
    font: value('--jp-ui-font-family', 'sans-serif'),
  };
}

/** Calls `listener` whenever a theme's style sheet has taken effect. Returns a way to stop. */
export function onThemeChange(listener: () => void): () => void {
  let known = JSON.stringify(currentTheme());
  const check = (): void => {
    const theme = JSON.stringify(currentTheme());
    if (theme !== known) listener();
    known = theme;
  };
  const observer = new MutationObserver(check);
  observer.observe(document.body, { attributes: true, childList: true });
  document.addEventListener('load', check, true);
  return () => {
    observer.disconnect();
    document.removeEventListener('load', check, true);
  };
}

export function addStyles(): void {
  const id = 'grainbook-styles';
  if (document.getElementById(id)) return;
  document.head.append(Object.assign(document.createElement('style'), { id, textContent: styles }));
}

export const cssColor = (rgb: number): string => `#${rgb.toString(16).padStart(6, '0')}`;
