import { join } from 'node:path';
import { notice } from '../../base/notice.ts';
import type { RunStatus } from '../record.ts';
import type { PlainTable } from '../table.ts';
import { decodeArrow } from './arrow-file.ts';
import { readBytes, readChecked } from './files.ts';
import { parseJournal, type JournalEntry } from './journal.ts';
import { JOURNAL, readIndex, type RunIndex } from './layout.ts';
import { hasWriter } from './lock.ts';

/** All of a run's folder but the arrays. */
export interface StoredRun {
  index: RunIndex;
  entries: JournalEntry[];
  status: RunStatus;
}

export function readStoredRun(folder: string): StoredRun {
  // In this order, since a writer ends the journal, then the index, and then gives up its lock.
  const isLive = hasWriter(folder);
  const index = readIndex(folder);
  const file = join(folder, JOURNAL);
  const { entries, damagedLine } = parseJournal(readBytes(file).toString());
  const last = entries.at(-1)?.step;
  const isDamaged = damagedLine !== undefined || (last ?? -1) < (index.lastStep ?? -1);
  if (isDamaged) {
    const where = damagedLine ? `line ${damagedLine} is damaged` : 'the file has lost its end';
    const left = last === undefined ? 'No step' : `Only the steps up to ${last}`;
    notice(`${file}: ${where}. ${left} can be read.`);
  }
  const isOver = isDamaged || (index.status === 'running' && !isLive);
  return { index, entries, status: isOver ? 'stopped' : index.status };
}

export function readTable(file: string, checksum: number): PlainTable {
  return decodeArrow(readChecked(file, checksum));
}
