// Which EBSD format a file has. A reader is loaded only when a file needs it.
import { extensionOf, startOf } from '../../text.ts';
import type { ScanOptions } from '../options.ts';
import type { Scan } from './scan.ts';

export type ScanFormat = 'ang' | 'ctf' | 'crc' | 'hdf5';

export const SCAN_ENDINGS = new Map<string, ScanFormat>([
  ['.ang', 'ang'],
  ['.ctf', 'ctf'],
  ['.cpr', 'crc'],
  ['.crc', 'crc'],
  ['.h5oina', 'hdf5'],
  ['.oh5', 'hdf5'],
]);

/** By its ending, or else by its content. Undefined if the file is no EBSD map. */
export async function scanFormatOf(file: string): Promise<ScanFormat | undefined> {
  const start = startOf(file);
  const known = SCAN_ENDINGS.get(extensionOf(file));
  if (known) return known;
  if (/^\s*Channel Text File/i.test(start)) return 'ctf';
  if (/^#[ \t]*MaterialName/m.test(start)) return 'ang';
  if (!start.startsWith('\x89HDF')) return undefined;
  return (await (await import('./hdf5.ts')).holdsScans(file)) ? 'hdf5' : undefined;
}

export async function readScan(
  format: ScanFormat,
  file: string,
  options: ScanOptions,
): Promise<Scan> {
  if (format === 'ang') return (await import('./ang.ts')).readAng(file, options.minConfidence);
  if (format === 'ctf') return (await import('./ctf.ts')).readCtf(file);
  if (format === 'crc') return (await import('./crc.ts')).readCrc(file);
  return (await import('./hdf5.ts')).readHdf5Scan(file, options);
}
