import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import * as grainbook from '../../kernel/index.ts';

const AsyncFunction = (async () => {}).constructor;

// A line that ends in a comment with a number claims that number as its value.
test.each(['meshes.md', 'fields.md', 'weak-forms.md', 'views.md'])(
  'the examples in %s give what they say',
  async (page) => {
    const text = readFileSync(packagePath('docs', page), 'utf8');
    const code = [...text.matchAll(/```ts\r?\n([^]*?)```/g)].map(([, block]) => block).join('');
    const claiming = code.replace(/^(.+); \/\/ (-?[\d.]+)\r?$/gm, 'claim($1, $2);');
    const script = ts.transpile(claiming, { target: ts.ScriptTarget.ES2023 });
    const claim = (value, stated) => expect(value).toBeCloseTo(stated, 6);
    expect.hasAssertions();
    await AsyncFunction(
      'claim',
      ...Object.keys(grainbook),
      script,
    )(claim, ...Object.values(grainbook));
  },
);
