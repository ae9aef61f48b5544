const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** What a spreadsheet saves for a formula that failed. It begins like a comment, but is a value. */
export const SPREADSHEET_ERROR =
  /^#(?:N\/[AD]\b|NV\b|(?:DIV\/0|VALUE|VALEUR|WERT|REF|BEZUG|NUM|NOMBRE|ZAHL|NULL|SPILL)!|(?:NAME|NOM)\?)/;

/**
 * The finite number that `text` spells, or NaN. Besides the usual forms it reads Fortran's
 * (1.5D-3, and 1.5-103 with the letter dropped) and the typographic minus sign.
 */
export function parseNumber(text: string, decimalComma = false): number {
  let plain = text.trim();
  if (decimalComma) plain = plain.replace(',', '.');
  if (!DECIMAL.test(plain)) {
    plain = plain
      .replace(/[−–]/g, '-')
      .replace(/d/i, 'e')
      .replace(/(\.\d+)([+-]\d{3})$/, '$1e$2');
    if (!DECIMAL.test(plain)) return NaN;
  }
  const value = Number(plain);
  return Number.isFinite(value) ? value : NaN;
}

/** A piece of a user's file, cut short and made printable, in quotes for a message. */
export function quoted(text: string): string {
  const printable = text.slice(0, 40).replace(/\p{Cc}/gu, '?');
  return `'${printable}${text.length > 40 ? '…' : ''}'`;
}
