// In the manual and the course's solutions, a comment after a statement claims its value.
//   mesh.volume; // 3        to a millionth if it has one or two digits, otherwise to those given
//   ratio; // about 1.4      within 5 %, or half a unit of its last digit
//   ratio > 1; // true
import ts from 'typescript';

/** The cell that must run before any claim. */
export const CLAIM = `function __claim(value, stated) {
  const [, whole, decimals = '', exponent = 0] = /(\\d+)(?:\\.(\\d+))?(?:e(.*))?/.exec(stated) ?? [];
  const expected = Number(stated.replace('about ', ''));
  const rounding = 0.5 * 10 ** (exponent - decimals.length);
  const tolerance = stated.startsWith('about') ? Math.max(rounding, 0.05 * Math.abs(expected))
    : (whole + decimals).length < 3 ? 1e-6 * Math.max(1, whole) * 10 ** exponent : rounding;
  if (stated === 'true' ? value === true : Math.abs(value - expected) <= tolerance) return;
  throw new Error('The page says ' + stated + ', but the value is ' + value);
}`;

const STATED = /^ \/\/ (true|(?:about )?-?\d[\d.]*(?:e-?\d+)?)(?:\r?\n|$)/;

export function withClaims(code: string) {
  const { statements } = ts.createSourceFile('cell.ts', code, ts.ScriptTarget.Latest, true);
  return statements.filter(ts.isExpressionStatement).reduceRight((text, { expression, end }) => {
    const stated = STATED.exec(code.slice(end))?.[1];
    if (stated === undefined) return text;
    const claim = `__claim(${expression.getText()}, '${stated}');`;
    return text.slice(0, expression.getStart()) + claim + text.slice(end);
  }, code);
}

export const unchecked = (code: string) => `// @ts-nocheck\n${code}`;
