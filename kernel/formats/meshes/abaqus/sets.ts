import { notice } from '../../../base/notice.ts';
import { sortedSet } from '../../../mesh/mesh-data.ts';
import { quoted } from '../../text.ts';
import { concatenate, intList } from '../lists.ts';
import type { Definition, Instance } from './deck.ts';

/** An instance, with where its nodes and cells start among those of the whole model. */
export interface Placed extends Instance {
  firstPoint: number;
  firstCell: number;
}

export interface NamedSet {
  /** As users will know it: after its instance's name, if there are several instances. */
  name: string;
  isInternal: boolean;
  /** Whether a *NODE or *ELEMENT line made it. */
  isBlock: boolean;
  members: Int32Array;
}

/** A section's keyword, and the instance that it is in. */
export interface Section {
  keyword: Definition['keyword'];
  scope: Placed;
}

type Kind = 'node' | 'element';

/** The sets, surfaces and sections of a model, as indices among all its nodes and cells. */
export class Sets {
  readonly node = new Map<string, NamedSet>();
  readonly element = new Map<string, NamedSet>();
  readonly sections = new Map<NamedSet, Section>();
  /** Each is the faces with one label, such as S3, of some cells. */
  readonly surfaces: { definition: Definition; name: string; label: string; cells: Int32Array }[] =
    [];
  private readonly scopes: Map<string, Placed>;

  /** The last of `placed` is the file outside its parts, whose name is empty. */
  constructor(private readonly placed: Placed[]) {
    this.scopes = new Map(placed.map((scope) => [scope.name.toUpperCase(), scope]));
    for (const scope of placed) {
      const { definitions } = scope.part;
      // Sections and surfaces may name sets that come after them.
      const isSet = ({ kind }: Definition): boolean => kind === 'node' || kind === 'element';
      for (const definition of definitions) if (isSet(definition)) this.addSet(definition, scope);
      for (const definition of definitions) if (!isSet(definition)) this.addUse(definition, scope);
    }
  }

  private fullName(name: string, scope: Placed): string {
    return scope.name && this.placed.length > 2 ? `${scope.name}.${name}` : name;
  }

  private addSet(definition: Definition, home: Placed): void {
    const { keyword, name, items } = definition;
    const kind = definition.kind as Kind;
    const instance = home.name ? undefined : keyword.parameters.get('INSTANCE');
    const scope = instance
      ? (this.scopes.get(instance.toUpperCase()) ??
        keyword.fail(`there is no instance ${quoted(instance)}.`))
      : home;
    if (keyword.name === 'NSET' && keyword.parameters.has('ELSET')) {
      return notice(`The node set ${quoted(name)} is made from an element set, and is left out.`);
    }
    const key = keyOf(name, home);
    const members = keyword.parameters.has('GENERATE')
      ? generated(items as number[], kind, scope)
      : this.resolve(items, kind, scope, definition);
    this[kind].set(key, {
      name: this.fullName(name, home),
      isInternal: keyword.parameters.has('INTERNAL'),
      isBlock: keyword.name === 'ELEMENT',
      members: sortedSet(concatenate(Int32Array, [this[kind].get(key)?.members ?? [], members])),
    });
  }

  private addUse(definition: Definition, scope: Placed): void {
    const { kind, name, items } = definition;
    if (kind === 'section') {
      const set = this.element.get(keyOf(name, scope));
      if (set) this.sections.set(set, { keyword: definition.keyword, scope });
    }
    for (let at = 0; at < items.length; at += 2) {
      const cells = this.resolve([items[at]], 'element', scope, definition);
      this.surfaces.push({
        definition,
        name: this.fullName(name, scope),
        label: String(items[at + 1]).toUpperCase(),
        cells,
      });
    }
  }

  /** Items are numbers or names of sets, and either may follow an instance's name and a point. */
  private resolve(
    items: Definition['items'],
    kind: Kind,
    home: Placed,
    { keyword, name }: Definition,
  ): Int32Array {
    const members = intList();
    for (const given of items) {
      let [scope, item] = [home, given];
      if (typeof item === 'string') {
        const dot = item.lastIndexOf('.');
        const owner = dot > 0 ? this.scopes.get(item.slice(0, dot).toUpperCase()) : undefined;
        if (owner) [scope, item] = [owner, item.slice(dot + 1)];
        const set = this[kind].get(keyOf(item, scope));
        if (set) {
          for (const member of set.members) members.push(member);
          continue;
        }
      }
      const index = indexOf(Number(item), kind, scope);
      if (index >= 0) members.push(index);
      else if (kind === 'node' || !scope.part.passedOver.has(Number(item))) {
        const what = Number.isNaN(Number(item))
          ? `the ${kind} set ${quoted(String(given))}`
          : `${kind} ${given}`;
        keyword.fail(`${quoted(name)} holds ${what}, which does not exist.`);
      }
    }
    return members.values();
  }
}

const keyOf = (name: string, scope: Placed): string => `${scope.name}\n${name}`.toUpperCase();

function indexOf(number: number, kind: Kind, { part, firstPoint, firstCell }: Placed): number {
  const local = (kind === 'node' ? part.nodeIndex : part.elementIndex).get(number);
  return local < 0 ? -1 : local + (kind === 'node' ? firstPoint : firstCell);
}

/** The members within ranges of first, last and step. A range may span numbers that are unused. */
function generated(ranges: number[], kind: Kind, scope: Placed): Int32Array {
  const numbers = kind === 'node' ? scope.part.nodeNumbers : scope.part.elementNumbers;
  const members = intList();
  const add = (number: number): void => {
    if (indexOf(number, kind, scope) >= 0) members.push(indexOf(number, kind, scope));
  };
  for (let at = 0; at < ranges.length; at += 3) {
    const [first, last, step] = ranges.slice(at, at + 3);
    if ((last - first) / step <= numbers.length) {
      for (let number = first; number <= last; number += step) add(number);
    } else {
      numbers
        .values()
        .filter((n) => n >= first && n <= last && (n - first) % step === 0)
        .forEach(add);
    }
  }
  return members.values();
}
