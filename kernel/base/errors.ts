/** Where in a user's input a fault lies. */
export interface Place {
  /** Path of the file, as the user gave it. */
  file?: string;
  /** Line in that file, counted from 1. */
  line?: number;
}

/**
 * A fault that the user can mend. Its message is complete, so it is shown without a stack trace.
 */
export class GrainbookError extends Error {
  override name = 'GrainbookError';
}

/** Bad input: a file, an option or an argument. The message names the place and the cause. */
export class InputError extends GrainbookError {
  override name = 'InputError';
  readonly place: Place;

  constructor(cause: string, place: Place = {}) {
    const where = [place.file, place.line === undefined ? undefined : `line ${place.line}`]
      .filter((part) => part !== undefined)
      .join(', ');
    super(where ? `${where}: ${cause}` : cause);
    this.place = place;
  }
}
