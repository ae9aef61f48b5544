// Numbers as summaries and messages give them.

/** The nearest number that has this many significant digits. */
export const significant = (value: number, digits: number): number =>
  Number(value.toPrecision(digits));

/** A measured or fitted number, without trailing zeros. */
export const rounded = (value: number, digits = 4): string => String(significant(value, digits));

/** A number to six significant digits, without trailing zeros. */
export const formatNumber = (value: number): string => rounded(value, 6);

/** A count with its thousands marked, the same in every locale. Intl would take 10 ms to start. */
export const formatCount = (count: number): string =>
  String(count).replace(/(?<=^-?\d+)(?=(\d{3})+(\.|$))/g, ',');
