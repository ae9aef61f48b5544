import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { InputError, type Place } from '../base/errors.ts';
import { oneOf, optional, satisfying, string, type Check } from '../base/options.ts';
import { nearestName } from '../base/suggest.ts';

/** A key, or the names that it has had, of which the first that the file uses is taken. */
export type Key = string | string[];

type Table = Record<string, unknown>;

/** What the reading of one options file, and of the files that it includes, has met so far. */
export interface Reading {
  /** The folder beside which inputs are looked for. */
  folder: string;
  inputs: Set<string>;
  /** Held back until all is read, so that bad input gets one message and no more. */
  notices: string[];
  sections: Section[];
}

const isTable = (value: unknown): value is Table =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);

export const newReading = (folder: string): Reading => ({
  folder,
  inputs: new Set(),
  notices: [],
  sections: [],
});

/** The place of `name` inside the table at `parent`, as in `Materials[2].Grain`. */
export const placeIn = (parent: string, name: string): string =>
  parent === '' ? name : `${parent}.${name}`;

/** An options file, in TOML or in YAML. */
interface Source {
  file: string;
  /** The line of a key, or of its table if the file leaves the key out. */
  lineOf(section: Section, key: string): number | undefined;
  /** What its language calls a table. */
  tableInWords: string;
}

/** One table of an options file. It knows the line of each key, and which keys were asked for. */
export class Section {
  private readonly known = new Set<string>();
  private readonly children = new Map<string, Section>();

  constructor(
    readonly reading: Reading,
    private readonly source: Source,
    /** The table's name in messages, such as `Time.Custom`. */
    readonly name: string,
    readonly values: Readonly<Table>,
  ) {
    reading.sections.push(this);
  }

  private resolve(key: Key): string {
    const names = [key].flat();
    for (const name of names) this.known.add(name);
    return names.find((name) => Object.hasOwn(this.values, name)) ?? names[0];
  }

  /** The key's full name in messages, such as `Time.Custom.nsteps`. */
  nameOf(key: Key): string {
    return placeIn(this.name, this.resolve(key));
  }

  placeOf(key: string): Place {
    return { file: this.source.file, line: this.source.lineOf(this, key) };
  }

  private get table(): Check<Table> {
    return satisfying(this.source.tableInWords, isTable);
  }

  /** Throws an error at the line of `key`. The text goes on from the key's name. */
  fail(key: Key, text: string): never {
    throw new InputError(`${this.nameOf(key)} ${text}`, this.placeOf(this.resolve(key)));
  }

  /** Keeps a notice about `key` for later. The text goes on from the key's name. */
  note(key: Key, text: string): void {
    const place = this.placeOf(this.resolve(key));
    this.reading.notices.push(new InputError(`${this.nameOf(key)} ${text}`, place).message);
  }

  has(key: Key): boolean {
    return Object.hasOwn(this.values, this.resolve(key));
  }

  /** Marks keys as understood, though they have no bearing here. */
  skip(...keys: string[]): void {
    this.resolve(keys);
  }

  private slipFor(name: string): string | undefined {
    const strangers = Object.keys(this.values).filter((key) => !this.known.has(key));
    return nearestName(name, strangers);
  }

  /** The checked value of a key. */
  get<T>(key: Key, check: Check<T>): T {
    const name = this.resolve(key);
    try {
      return check(this.has(name) ? this.values[name] : undefined, this.nameOf(name));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const slip = this.has(name) ? undefined : this.slipFor(name);
      const hint = slip === undefined ? '' : ` Is '${slip}' a slip for it?`;
      throw new InputError(error.message + hint, this.placeOf(slip ?? name));
    }
  }

  /** The checked value of a key, or `fallback` if the file leaves it out. */
  or<T>(key: Key, check: Check<T>, fallback: T): T {
    return this.get(key, optional(check, fallback));
  }

  /** The meaning of a key that holds one of some words, in any letter case. */
  choice<const T>(key: Key, meanings: Record<string, T>, fallback?: string): T {
    const words = Object.keys(meanings);
    const word = this.get(key, (value = fallback, name) => {
      const folded = typeof value === 'string' ? value.trim().toLowerCase() : undefined;
      return words.find((word) => word.toLowerCase() === folded) ?? oneOf(words)(value, name);
    });
    return meanings[word];
  }

  /** Where the options file's `name` for an input leads. */
  locate(name: string): string {
    const beside = (path: string): string =>
      isAbsolute(path) ? path : join(this.reading.folder, path);
    return existsSync(beside(name)) ? beside(name) : beside(name.replaceAll('\\', '/'));
  }

  /** The path of the input file that a key names. The file must exist. */
  inputFile(key: Key, fallback?: string): string {
    const name = fallback === undefined ? this.get(key, string) : this.or(key, string, fallback);
    const path = this.locate(name);
    if (name === '') this.fail(key, 'is empty. It must name a file.');
    if (!existsSync(path)) {
      const origin = this.has(key) ? 'names' : 'is not given, so it is';
      this.fail(key, `${origin} '${name}', but there is no file ${path}.`);
    }
    this.reading.inputs.add(path);
    return path;
  }

  private child(name: string, values: Table): Section {
    if (!this.children.has(name)) {
      this.children.set(name, new Section(this.reading, this.source, name, values));
    }
    return this.children.get(name)!;
  }

  /** A table inside this one; an empty one if the file leaves it out. */
  section(key: Key): Section {
    return this.child(this.nameOf(key), this.or(key, this.table, {}));
  }

  /** A table that the file must have. */
  required(key: Key): Section {
    return this.child(this.nameOf(key), this.get(key, this.table));
  }

  /** The entries of a table that may be repeated, as `[[Materials]]` is, counted from `first`. */
  sections(key: string, first = 1): Section[] {
    if (!this.has(key)) return [];
    const entries = this.values[key];
    if (!Array.isArray(entries)) return [this.section(key)];
    return entries.map((entry, index) => {
      const values = this.get(key, (_, name) => this.table(entry, name));
      return this.child(`${this.nameOf(key)}[${index + first}]`, values);
    });
  }

  /** Keeps a notice for each key that nothing has asked for. */
  noteUnknownKeys(): void {
    const known = [...this.known].filter((name) => !Object.hasOwn(this.values, name));
    for (const key of Object.keys(this.values).filter((name) => !this.known.has(name))) {
      const nearest = nearestName(key, known);
      const hint = nearest === undefined ? '' : ` Did you mean '${nearest}'?`;
      this.note(key, `is not an option here, and is ignored.${hint}`);
    }
  }
}
