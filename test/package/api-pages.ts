// Lays the public API out as the pages of the reference, and as the list that pins it.
import type { Entry, Part } from './api-surface.ts';

/** An entry goes on the first page whose pattern matches its file. */
const TOPICS: [page: string, title: string, files: RegExp][] = [
  ['meshes', 'Meshes and geometry', /^(mesh|geometry)\//],
  ['fields', 'Fields, domains and weak forms', /^(fem|array|solver\/weak-form)\//],
  ['crystals', 'Crystals and orientations', /^crystal\//],
  ['materials', 'Materials', /^materials\//],
  ['simulation', 'Loads and simulation', /^(solver\/|linalg\/|notebook\/simulate)/],
  ['results', 'Results', /^results\//],
  ['post-processing', 'Post-processing', /^post\//],
  ['studies', 'Studies', /^(studies\/|notebook\/stud)/],
  ['files', 'Reading and writing files', /^formats\//],
  ['views', 'Charts and views', /^display\//],
  ['notebook', 'Output, controls and errors', /^/],
];
const MADE_BY = '<!-- Made from the doc comments by `npm run api`. Edit those, not this page. -->';

const EXAMPLE_NAMES = `const mesh = Mesh.voronoi({ cells: [3, 3, 3], grains: 12 });
const material = preset('copper');
const orientations = Orientations.random(12);
const loading = uniaxial({ rate: 1e-3, strain: 0.01, steps: 10 });
const run = await simulate({ mesh, material, orientations, loading });
const temperature = Field.project(mesh, { name: 'temperature' }, ([x]) => 300 + x);`;

const code = (text: string) => (text.includes('`') ? `\`\` ${text} \`\`` : `\`${text}\``);
/** The words after `ts` tell docs.test.ts what to do with a block. */
const fenced = (text: string, language = 'ts') => `\`\`\`${language}\n${text}\n\`\`\``;
const example = (text: string) => fenced(text, text.includes('umat(') ? 'ts check-only' : 'ts');
const isValue = ({ kind }: Entry) => kind !== 'type';

/** Outside code spans, `<`, `*` and `_` belong to formulas and not to Markdown. */
const prose = (text: string) =>
  text.replace(/`[^`]*`|([<*]|(?<![\p{L}\d])_)/gu, (all, mark) => (mark ? `\\${mark}` : all));

function description({ text, tags }: Part) {
  const tagged = tags.map(([name, value]) =>
    name === 'example' ? example(value.trim()) : `${code(name)}: ${prose(value)}`,
  );
  return [prose(text), ...tagged].filter(Boolean);
}

function section({ name, parts, members }: Entry, level: string) {
  const items = members.map((member) => {
    const text = description(member).join('\n');
    return `- ${code(member.signature)}${text && `\\\n${text}`}`.replace(/\n(?=.)/g, '\n  ');
  });
  const heads = parts.flatMap((part) => [
    fenced(part.signature, 'ts declaration'),
    ...description(part),
  ]);
  return [`${level} ${name}`, ...heads, items.join('\n')].filter(Boolean);
}

function topicPage(title: string, entries: Entry[]) {
  const groups: [string, Entry[], string?][] = [
    ['Functions and classes', entries.filter((entry) => entry.isExported && isValue(entry))],
    ['Types', entries.filter((entry) => entry.isExported && !isValue(entry))],
    [
      'Supporting types',
      entries.filter((entry) => !entry.isExported),
      'Signatures name these, but they cannot be imported.',
    ],
  ];
  const blocks = groups
    .filter(([, group]) => group.length > 0)
    .flatMap(([heading, group, remark]) => [
      `## ${heading}`,
      ...(remark ? [remark] : []),
      ...group.flatMap((entry) => section(entry, '###')),
    ]);
  return `${[MADE_BY, `# ${title}`, '[All topics](../api.md)', ...blocks].join('\n\n')}\n`;
}

/** The text of each page, by its path from docs/ on. */
export function referencePages(entries: Entry[]) {
  const pages = new Map<string, string>();
  const index = [
    MADE_BY,
    '# API reference',
    'Every name is a global in a notebook, and an import from `grainbook` in a script. In a notebook,\nShift-Tab shows the same text. The examples use these:',
    fenced(EXAMPLE_NAMES),
  ];
  for (const topic of TOPICS) {
    const [page, title] = topic;
    const own = entries.filter(({ file }) => TOPICS.find(([, , by]) => by.test(file)) === topic);
    if (own.length === 0) continue;
    const path = `api/${page}.md`;
    pages.set(path, topicPage(title, own));
    const anchors: string[] = [];
    const rows = own
      .filter((entry) => entry.isExported && isValue(entry))
      .map(({ name, parts }) => {
        const repeats = anchors.filter((anchor) => anchor === name.toLowerCase()).length;
        anchors.push(name.toLowerCase());
        const link = `${path}#${name.toLowerCase()}${repeats > 0 ? `-${repeats}` : ''}`;
        const [sentence] = parts[0].text.replace(/\s+/g, ' ').split(/(?<=\.) /);
        return `| [${code(name)}](${link}) | ${prose(sentence).replaceAll('|', '\\|')} |`;
      });
    index.push(
      `## [${title}](${path})`,
      ['| Name | What it is |', '| --- | --- |', ...rows].join('\n'),
    );
  }
  return pages.set('api.md', `${index.join('\n\n')}\n`);
}

/** Names and signatures alone, so that a change to this text is a change to the API. */
export function pinnedApi(entries: Entry[], valueNames: string[]) {
  const prefix = ({ name, kind, isExported }: Entry) =>
    !isExported ? '' : kind === 'type' || valueNames.includes(name) ? 'export ' : 'export type ';
  const lines = entries.flatMap((entry) => [
    ...entry.parts.map(({ signature }) => prefix(entry) + signature),
    ...entry.members.map(({ signature }) => `  ${signature}`),
  ]);
  return `${lines.join('\n')}\n`;
}
