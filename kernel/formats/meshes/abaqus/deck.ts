import { parseNumber, quoted, type TextScanner } from '../../text.ts';
import { Cells } from '../cells.ts';
import { floatList, intList, NumberIndex } from '../lists.ts';
import { abaqusLayout, isPassedOver, isPyramid } from './element-types.ts';
import { fieldsOf, scanKeywords, type DataReader, type Keyword } from './keywords.ts';

/** A set, a surface or a section as written. It is resolved once all elements are known. */
export interface Definition {
  keyword: Keyword;
  kind: 'node' | 'element' | 'surface' | 'section';
  name: string;
  /** Numbers, and names of sets. A surface has a face's label after each. */
  items: (number | string)[];
}

/** An *ORIENTATION, with the numbers of its data lines. */
export interface LocalAxes {
  keyword: Keyword;
  lines: number[][];
}

/** The nodes, elements and sets of a part, or of the file outside any part. */
export class Part {
  readonly points = floatList();
  readonly nodeNumbers = intList();
  readonly nodeIndex = new NumberIndex();
  /** Their nodes are the file's numbers, since elements may come before their nodes. */
  readonly cells = new Cells();
  readonly elementNumbers = intList();
  readonly elementIndex = new NumberIndex();
  /** The numbers of elements that are passed over. Sets may still hold them. */
  readonly passedOver = new Set<number>();
  readonly definitions: Definition[] = [];
  /** By their names in capitals. */
  readonly localAxes = new Map<string, LocalAxes>();
  readonly positions = intList();
  /** The file of each run of elements. */
  readonly sources: { first: number; scanner: TextScanner }[] = [];

  sourceOf(cell: number): TextScanner {
    return this.sources.findLast(({ first }) => first <= cell)!.scanner;
  }
}

export interface Instance {
  name: string;
  part: Part;
  /** A translation, and then two points on an axis and an angle in degrees. */
  placement: number[][];
}

const GENERATORS = ['NGEN', 'NFILL', 'NCOPY', 'NMAP', 'ELGEN', 'ELCOPY'];
const COMMA = 44;

/** Whether the next field is left empty, which means 0. Moves past the comma before it. */
function skipsField(scanner: TextScanner): boolean {
  const start = scanner.position;
  scanner.atLineEnd();
  let first = -1;
  for (let at = start; at < scanner.position; at++) {
    if (scanner.bytes[at] !== COMMA) continue;
    if (first >= 0) {
      scanner.position = at;
      return true;
    }
    first = at;
  }
  return false;
}

/** What an input file says about its mesh. */
export class Deck {
  readonly root = new Part();
  readonly instances: Instance[] = [];
  readonly parts = new Map<string, Instance>();
  readonly materials: string[] = [];
  /** The keywords that join nodes, which a mesh does not hold. */
  readonly constraints = new Set<string>();
  readonly elementTypes = new Set<string>();
  hasOrientations = false;
  private part = this.root;

  constructor(bytes: Buffer, file: string) {
    let opened: Keyword | undefined;
    scanKeywords(bytes, file, (keyword) => {
      if (/^(PART|INSTANCE|ENDPART|ENDINSTANCE)$/.test(keyword.name))
        opened = keyword.name.startsWith('END') ? undefined : keyword;
      return this.begin(keyword);
    });
    opened?.fail(`this *${opened.name} has no end. Is the file cut short?`);
  }

  private begin(keyword: Keyword): DataReader | undefined {
    const { name, parameters, fail } = keyword;
    const need = (parameter: string): string =>
      parameters.get(parameter) || fail(`*${name} needs ${parameter}=….`);
    if (GENERATORS.includes(name))
      fail(`*${name} is not supported. List the nodes and elements in full.`);
    switch (name) {
      case 'NODE':
        return this.nodeReader(keyword);
      case 'ELEMENT':
        return this.elementReader(keyword, need('TYPE').toUpperCase());
      case 'NSET':
        return this.setReader(keyword, 'node', need('NSET'));
      case 'ELSET':
        return this.setReader(keyword, 'element', need('ELSET'));
      case 'SURFACE': {
        const type = (parameters.get('TYPE') ?? 'ELEMENT').toUpperCase();
        if (type !== 'ELEMENT' && type !== 'NODE') return undefined;
        const { items } = this.define(keyword, type === 'NODE' ? 'node' : 'surface', need('NAME'));
        return (scanner) => {
          const [member, face = ''] = fieldsOf(scanner.restOfLine());
          items.push(member, ...(type === 'NODE' ? [] : [face]));
        };
      }
      case 'SOLIDSECTION':
      case 'SHELLSECTION':
      case 'MEMBRANESECTION':
        this.define(keyword, 'section', need('ELSET'));
        return undefined;
      case 'MATERIAL':
        this.materials.push(parameters.get('NAME') ?? '');
        return undefined;
      case 'ORIENTATION': {
        const lines: number[][] = [];
        this.hasOrientations = true;
        this.part.localAxes.set(need('NAME').toUpperCase(), { keyword, lines });
        return (scanner) => {
          const fields = fieldsOf(scanner.restOfLine().replace(/,$/, ''));
          lines.push(fields.map((field) => (field === '' ? 0 : parseNumber(field))));
        };
      }
      case 'TIE':
      case 'EQUATION':
      case 'MPC':
        this.constraints.add(`*${name}`);
        return undefined;
      case 'SYSTEM':
        return () => fail('*SYSTEM is not supported. Give the nodes in global coordinates.');
      case 'PART':
        this.part = new Part();
        this.parts.set(need('NAME').toUpperCase(), {
          name: need('NAME'),
          part: this.part,
          placement: [],
        });
        return undefined;
      case 'INSTANCE':
        return this.instanceReader(keyword, need('NAME'), need('PART'));
      case 'ENDPART':
      case 'ENDINSTANCE':
        this.part = this.root;
    }
    return undefined;
  }

  private define(keyword: Keyword, kind: Definition['kind'], name: string): Definition {
    const definition = { keyword, kind, name, items: [] };
    this.part.definitions.push(definition);
    return definition;
  }

  /** An instance may hold the mesh itself, and its part is then empty. */
  private instanceReader({ fail }: Keyword, name: string, partName: string): DataReader {
    const { part } =
      this.parts.get(partName.toUpperCase()) ?? fail(`there is no part ${quoted(partName)}.`);
    this.part = part.points.length > 0 ? part : new Part();
    const instance: Instance = { name, part: this.part, placement: [] };
    this.instances.push(instance);
    return (scanner) => {
      const numbers: number[] = [];
      while (!scanner.atLineEnd()) numbers.push(scanner.number());
      if (numbers.length !== 7 && (numbers.length > 3 || instance.placement.length > 0)) {
        scanner.fail('expected a translation of 3 numbers, or a rotation of 7.');
      }
      instance.placement.push(numbers);
    };
  }

  private nodeReader(keyword: Keyword): DataReader {
    const { points, nodeNumbers, nodeIndex } = this.part;
    const { parameters } = keyword;
    if (!/^R?$/i.test(parameters.get('SYSTEM') ?? ''))
      keyword.fail('only Cartesian coordinates (SYSTEM=R) are supported.');
    const set = parameters.get('NSET')
      ? this.define(keyword, 'node', parameters.get('NSET')!)
      : undefined;
    return (scanner) => {
      const number = scanner.integer('a node number');
      if (nodeIndex.get(number) >= 0) scanner.fail(`node ${number} is listed twice.`);
      nodeIndex.set(number, nodeNumbers.length);
      nodeNumbers.push(number);
      set?.items.push(number);
      for (let axis = 0; axis < 3; axis++) {
        points.push(
          skipsField(scanner) || scanner.atLineEnd() ? 0 : scanner.number('a coordinate'),
        );
      }
      scanner.skipLine();
    };
  }

  private elementReader(keyword: Keyword, type: string): DataReader {
    const { part } = this;
    const { parameters, fail } = keyword;
    const set = parameters.get('ELSET')
      ? this.define(keyword, 'element', parameters.get('ELSET')!)
      : undefined;
    const layout = abaqusLayout(type);
    this.elementTypes.add(type);
    if (!layout && !isPassedOver(type)) {
      fail(
        isPyramid(type)
          ? `${type} is a pyramid. Pyramids are not supported.`
          : /^COH/.test(type)
            ? `${type} is a cohesive element. Those are not supported.`
            : `the element type ${quoted(type)} is not supported.`,
      );
    }
    return (scanner) => {
      const number = scanner.integer('an element number');
      set?.items.push(number);
      if (!layout) {
        part.passedOver.add(number);
        return scanner.skipLine();
      }
      const { cells } = part;
      if (part.elementIndex.get(number) >= 0) scanner.fail(`element ${number} is listed twice.`);
      if (part.sources.at(-1)?.scanner !== scanner)
        part.sources.push({ first: cells.count, scanner });
      part.elementIndex.set(number, cells.count);
      part.elementNumbers.push(number);
      part.positions.push(scanner.position);
      cells.begin(layout);
      const wrongCount = (): never =>
        scanner.fail(
          `element ${number} must have the ${layout.size} nodes of a ${type}.`,
          part.positions.data[cells.count - 1],
        );
      for (let node = 0; node < layout.size; node++) {
        // Only a line that ends in a comma, or is full, goes on in the next.
        const start = scanner.position;
        if (
          scanner.atLineEnd() &&
          node < 7 &&
          !scanner.bytes.subarray(start, scanner.position).includes(COMMA)
        )
          wrongCount();
        cells.nodes.push(scanner.integer('a node number'));
      }
      if (!scanner.atLineEnd()) wrongCount();
    };
  }

  private setReader(keyword: Keyword, kind: 'node' | 'element', name: string): DataReader {
    const { items } = this.define(keyword, kind, name);
    if (keyword.parameters.has('GENERATE')) {
      return (scanner) => {
        const [first, last] = scanner.integers(2, 'a first and a last number');
        const step = scanner.atLineEnd() ? 1 : scanner.integer('a step');
        if (step < 1 || last < first)
          scanner.fail(`numbers cannot run from ${first} to ${last} in steps of ${step}.`);
        items.push(first, last, step);
      };
    }
    return (scanner) => {
      const number = scanner.tryNumber();
      if (!Number.isNaN(number)) items.push(number);
      else for (const field of fieldsOf(scanner.restOfLine())) if (field) items.push(field);
    };
  }
}
