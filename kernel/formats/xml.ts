import { quoted, type TextScanner } from './text.ts';

/** An element of an XML file. Its text stays in the file's bytes, since it may be huge. */
export interface XmlElement {
  name: string;
  attributes: Record<string, string | undefined>;
  children: XmlElement[];
  /** Where its start tag begins, for messages. */
  position: number;
  /** The byte ranges of its text, around its children and comments. */
  text: [start: number, end: number][];
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const [OPEN, CLOSE, DOUBLE_QUOTE, SINGLE_QUOTE] = Buffer.from(`<>"'`);

function unescape(text: string): string {
  return text.replace(/&(amp|lt|gt|quot|apos|#\d{1,6}|#x[\da-fA-F]{1,5});/g, (_, name: string) =>
    name[0] === '#' ? String.fromCodePoint(Number(name.replace('#', '0'))) : ENTITIES[name],
  );
}

/** The position of the `>` that ends the tag at `start`, or -1. */
function tagEnd(bytes: Buffer, start: number): number {
  for (let at = start; at < bytes.length; at++) {
    if (bytes[at] === CLOSE) return at;
    if (bytes[at] === DOUBLE_QUOTE || bytes[at] === SINGLE_QUOTE) {
      at = bytes.indexOf(bytes[at], at + 1);
      if (at < 0) break;
    }
  }
  return -1;
}

function startTag(tag: string, position: number): XmlElement {
  const [name] = /^[^\s/]*/.exec(tag)!;
  const attributes: XmlElement['attributes'] = Object.create(null);
  for (const match of tag.slice(name.length).matchAll(/\s*([^\s=]+)\s*=\s*("[^"]*"|'[^']*')/gy)) {
    attributes[match[1]] = unescape(match[2].slice(1, -1));
  }
  return { name, attributes, children: [], position, text: [] };
}

/**
 * The root element of an XML file. All that follows the start tag named `rawTail` is taken as that
 * element's text: VTK appends raw bytes there, which no conforming XML parser accepts.
 */
export function parseXml(scanner: TextScanner, rawTail?: string): XmlElement {
  const { bytes } = scanner;
  const open: XmlElement[] = [];
  for (let at = 0; ;) {
    const parent = open.at(-1);
    const start = bytes.indexOf(OPEN, at);
    const isComment = start >= 0 && bytes.toString('latin1', start, start + 4) === '<!--';
    const end = start < 0 ? -1 : isComment ? bytes.indexOf('-->', start) : tagEnd(bytes, start);
    if (end < 0) {
      const place = parent ? `inside <${parent.name}>` : 'before any XML element';
      scanner.fail(`the file ends ${place}. Is it cut short?`, bytes.length);
    }
    parent?.text.push([at, start]);
    at = end + (isComment ? 3 : 1);
    const tag = bytes.toString('utf8', start + 1, Math.min(end, start + 2 ** 20));
    if (tag[0] === '?' || tag[0] === '!') continue;

    if (tag[0] === '/') {
      if (tag.slice(1).trim() !== parent?.name) {
        scanner.fail(`the tag ${quoted(`<${tag}>`)} closes no element that is open.`, start);
      }
      open.pop();
      if (open.length === 0) return parent;
      continue;
    }
    const element = startTag(tag, start);
    parent?.children.push(element);
    if (tag.endsWith('/')) {
      if (!parent) return element;
    } else if (element.name === rawTail) {
      element.text.push([at, bytes.length]);
      return open[0] ?? element;
    } else open.push(element);
  }
}

export const childrenNamed = (parent: XmlElement | undefined, name: string): XmlElement[] =>
  parent?.children.filter((child) => child.name === name) ?? [];
