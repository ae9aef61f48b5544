// The one way in for users' text files. Every reader uses it, so a kind of fault is mended once.
export { extensionOf, fileSize, readBytes, readText, startOf, textOf } from './text/file.ts';
export { noticeNotData } from './text/header.ts';
export { parseNumber, quoted, SPREADSHEET_ERROR } from './text/number.ts';
export {
  areNumbered,
  openText,
  orderInHeading,
  QUATERNION_HEADINGS,
  readNumberRows,
  scanCountedRows,
  scanNumberRows,
} from './text/rows.ts';
export type { NumberRowOptions, NumberRows } from './text/rows.ts';
export { TextScanner, type Syntax } from './text/scanner.ts';
