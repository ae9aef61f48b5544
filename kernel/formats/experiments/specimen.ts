// The size of a specimen, from the notes that a test machine writes above its data.
import { rounded } from '../../base/format.ts';
import type { Row } from './cells.ts';
import type { DataTable } from './table.ts';
import { parseUnit, splitUnit, WORDS, wordsOf, type Unit } from './vocabulary.ts';

/** A size in mm or mm², and where it came from. */
export interface Size {
  value: number;
  origin: string;
}

interface Note extends Size {
  words: string;
  dimension: Unit['dimension'];
}

const KEYS = {
  area: /area|\baire|section|querschnitt|flache|przekr|\bpole\b|seccion|sezione|площад|面积|面積|\b[as] ?0\b/,
  diameter: /diamet|durchmesser|rednica|диаметр|直径|\bdia\b|\bd ?0\b|^od$|[ø⌀]/,
  bore: /(?:inner|inside|internal) dia|innendurchm/,
  wall: /\bwall|\bwand/,
  width: /width|breite|largeur|ancho|larghezza|largura|szeroko|ширин|宽|幅|^[bw] ?0$/,
  thickness: /thick|dicke|epaisseur|espesor|spessore|espessura|grubo|толщин|厚|^[at] ?0$/,
  gauge:
    /ga[u]?ge|mess ?lange|pomiarow|calibra|entre reperes|base de mesure|расчетн|标距|標点|\b[lg] ?[0l]\b/,
  length: /length|lange|longueur|longitud|lunghezza|comprimento|d.ugo|длина/,
  /** What the crosshead stretches. */
  parallel:
    /parallel|reduced section|grip.*(?:separation|distance)|einspannlange|versuchslange|^l ?c$/,
  initial: /(?:initial|original|anfangs) ?l/,
  height: /height|hohe|hauteur|altura|altezza|высот|高|^h ?0$/,
};
/** Sizes after the test, and of other things than the gauge section. */
const IRRELEVANT =
  /final|after|grip(?!.*(?:separation|distance))|fractur|break|bruch|reduc(?!ed section)|neck|ko.cow|under|shoulder|total|overall/;

/** "Area = 12.5 mm²", and the like, within one cell. */
const INLINE =
  /([^:=;]{1,80}?)\s*[:=\s]\s*((?:\d+(?:[.,]\d+)?|\.\d+)(?:e[+-]?\d+)?)\s*([\p{L}]+\s?\^?[2²]?)?(?=$|[\s,;)])/giu;

function notesIn(table: DataTable, rows: Row[]): Note[] {
  const notes: Note[] = [];
  const add = (key: string, number: string, unitText = ''): boolean => {
    const { name, unit: inKey } = splitUnit(key.replace(/^[\s,]+|[\s:=]+$/g, ''));
    const unit = parseUnit(unitText) ?? inKey;
    const value = table.valueOf(number);
    if (!unit || !(value > 0)) return false;
    const origin = `'${name}', ${value} ${unit.name}`;
    notes.push({
      words: wordsOf(name),
      dimension: unit.dimension,
      value: value * unit.factor,
      origin,
    });
    return true;
  };
  rows.slice(0, 2000).forEach(({ cells }, index) => {
    const short = cells.map((cell) => cell.slice(0, 300));
    short.forEach((cell, k) => {
      if (!/\p{L}/u.test(cell)) return;
      const [next = '', third = ''] = short.slice(k + 1, k + 4).filter(Boolean);
      const [, number = next, attached] = /^([\d.,]+)\s*(\p{L}.*)$/u.exec(next) ?? [];
      if (add(cell, number, attached ?? third) || (parseUnit(next) && add(cell, third, next)))
        return;
      const inline = [...cell.matchAll(INLINE)].map(([, key, value, unit]) =>
        add(key, value, unit ?? next),
      );
      if (inline.includes(true)) return;
      // Some machines write a table of names, units and values instead.
      const [below = '', further = ''] = [1, 2].map((down) => rows[index + down]?.cells[k]);
      if (!add(cell, below) && parseUnit(below)) add(cell, further, below);
    });
  });
  return notes.filter(({ words }) => !IRRELEVANT.test(words));
}

/** What a file's notes say about its specimen. */
export class Specimen {
  private readonly notes: Note[];
  private readonly text: string;

  constructor(
    private readonly table: DataTable,
    rows: Row[],
  ) {
    this.notes = notesIn(table, rows);
    this.text = wordsOf(rows.map(({ cells }) => cells.join(' ')).join('\n'));
  }

  private find(key: keyof typeof KEYS): Note[] {
    const dimension = key === 'area' ? 'area' : 'length';
    return this.notes.filter((note) => note.dimension === dimension && KEYS[key].test(note.words));
  }

  /** The one value of these sizes; an error that offers `option` if they differ. */
  private agreed(sizes: Size[], option: string): Size | undefined {
    if (sizes.every(({ value }) => Math.abs(value / sizes[0].value - 1) < 0.005)) return sizes[0];
    const found = sizes
      .slice(0, 8)
      .map(({ origin }) => origin)
      .join('; ');
    return this.table.fail(
      `its notes disagree (${found}). Settle it, as in ${option}: ${rounded(sizes[0].value)}.`,
    );
  }

  /** The section of a bar, or of a tube if the notes give a bore or a wall. */
  private roundSection({ value, origin }: Size): Size {
    const [[bore], [wall]] = [this.find('bore'), this.find('wall')];
    const hole = bore?.value ?? (wall ? value - 2 * wall.value : 0);
    if (hole < 0 || hole >= value) {
      this.table.fail(
        `no tube has ${origin} and ${(bore ?? wall).origin}. Give the section in mm², as in area: 12.5.`,
      );
    }
    return {
      value: (Math.PI / 4) * (value ** 2 - hole ** 2),
      origin: hole > 0 ? `${origin}, with ${(bore ?? wall).origin}` : origin,
    };
  }

  /** The cross-section in mm². */
  area(): Size | undefined {
    const stated = this.find('area');
    if (stated.length > 0) return this.agreed(stated, 'area');
    const round = this.find('diameter')
      .filter(({ words }) => !KEYS.bore.test(words))
      .map((diameter) => this.roundSection(diameter));
    const thicknesses = this.find('thickness').slice(0, 8);
    const flat = this.find('width').flatMap((width) =>
      thicknesses.map(({ value, origin }) => ({
        value: width.value * value,
        origin: `${width.origin} × ${origin}`,
      })),
    );
    const [isRound, isFlat] = [/circular|\bround|\brund/, /rectang|\bflat|\bflach\b/].map((shape) =>
      shape.test(this.text),
    );
    const named = isRound === isFlat ? [] : isRound ? round : flat;
    return this.agreed(named.length > 0 ? named : [...round, ...flat], 'area');
  }

  /** The length in mm over which an extensometer, or else the crosshead, measures. */
  gauge(isExtensometer: boolean): Size | undefined {
    const along = (key: keyof typeof KEYS): Note[] =>
      this.find(key).filter(
        ({ words }) => ![KEYS.width, KEYS.thickness, KEYS.diameter].some((k) => k.test(words)),
      );
    const gauges = along('gauge');
    const own = gauges.filter(({ words }) => WORDS.crosshead.test(words) !== isExtensometer);
    const general = gauges.filter(
      ({ words }) => !WORDS.extensometer.test(words.replace(/ga[u]?ge/, '')),
    );
    // Beside a width alone, a height is the other side of the section.
    const isSide = this.find('width').length > this.find('thickness').length;
    const lengths = [along('parallel'), along('initial'), along('length'), gauges];
    const candidates = isExtensometer
      ? [own, gauges]
      : [own, general, ...lengths, isSide ? [] : along('height')];
    return this.agreed(candidates.find((sizes) => sizes.length > 0) ?? [], 'gauge');
  }
}
