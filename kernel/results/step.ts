import type { DataCollection } from './collection/collection.ts';
import type { JournalEntry } from './folder/journal.ts';
import type { ResolvedFields } from './record.ts';

/** A step as a run holds it. */
export interface Step extends Pick<
  JournalEntry,
  'step' | 'time' | 'timeStep' | 'averages' | 'fibres'
> {
  /** Gives the fields of a saved step, from memory or from the disk. */
  load?: () => DataCollection;
  /** Gives its fields inside the elements, if those were kept too. */
  loadResolved?: () => ResolvedFields;
}
