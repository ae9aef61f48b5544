import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../kernel/base/errors.ts';
import { readNumberRows, readText, TextScanner } from '../../kernel/formats/text.ts';
import { collectNotices, savedAs } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';

const saved = (content: string | Buffer) => savedAs('data.txt', content);
const scan = (text: string, syntax = {}) => new TextScanner(Buffer.from(text), 'a.txt', syntax);

describe('reading text', () => {
  const text = 'Länge in µm\n1 2\n';
  test.each([
    ['UTF-8 with a mark', Buffer.from('\ufeff' + text)],
    ['UTF-16', Buffer.from('\ufeff' + text, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(text, 'utf16le').swap16()],
    ['UTF-32', Buffer.from(Uint32Array.from('\ufeff' + text, (c) => c.charCodeAt(0)).buffer)],
    ['Windows-1252', Buffer.from(text, 'latin1')],
    ['DOS line ends', text.replaceAll('\n', '\r\n') + '\x1a'],
    ['old Mac line ends', text.replaceAll('\n', '\r')],
    ['gzip', gzipSync(text)],
  ])('%s', (_, content) => {
    expect(readText(saved(content))).toBe(text);
    expect([...readNumberRows(saved(content)).values]).toEqual([1, 2]);
  });

  test('what cannot be read is named', () => {
    expect(() => readText('absent.txt')).toThrow('absent.txt: there is no such file');
    expect(() => readText(scratchFolder())).toThrow('a folder');
    expect(() => readText(saved(Buffer.from([1, 0, 0, 0, 7, 7])))).toThrow('binary');
    expect(() => readText(saved(gzipSync(text).subarray(0, 15)))).toThrow('cut short');
  });

  test('a gzip bomb is refused', () => {
    const bomb = Buffer.concat(Array(300).fill(gzipSync(Buffer.alloc(2 ** 20, 32))));
    expect(() => readText(saved(bomb))).toThrow('unpacks to more than 64 MiB');
  });
});

describe('rows of numbers', () => {
  test.each([
    '0.5 -2\n0.003 4',
    'Run 3 of the sample\nq0, q1\n\n0.5, -2,\n,,\n3e-3, 4,\n',
    '0,5;-2\n0,003;4\n',
    '"0,5","-2"\n"3,0E-3","4"\n',
    '# made by Fortran\n5.0D-1\t-2.d0 ! first\n.003\t+4.#second',
    '0.5\u00a0−2\n0.003 4',
  ])('%j', (content) => {
    const { values, columns } = readNumberRows(saved(content));
    expect([columns, ...values]).toEqual([2, 0.5, -2, 0.003, 4]);
  });

  test('a lone comma is settled by what is expected, or questioned', () => {
    const file = saved('1,5\n2,5\n');
    expect([...readNumberRows(file, { columns: 1 }).values]).toEqual([1.5, 2.5]);
    expect([...readNumberRows(file, { integers: true }).values]).toEqual([1, 5, 2, 5]);
    expect(() => readNumberRows(file)).toThrow(/line 1: '1,5' could be/);
  });

  test.each([
    ['1 2\r\n\r\n3\r\n', 'line 3: expected 2 numbers in the row, but found 1'],
    ['1 2\r3 x4\r', "line 2: expected a number, but found 'x4'"],
    ['1.0x 2\n3 4', "line 1: expected a number, but found '1.0x'"],
    ['1 2\n#N/A 4\n5 6', "line 2: expected a number, but found '#N/A'"],
    ['a b\n#DIV/0!;2\n5;6', "line 2: expected a number, but found '#DIV/0"],
    ['nan 2\n3 4', "found 'nan'"],
    ['1 1e999', "found '1e999'"],
    ['only a title', 'holds no numbers'],
    ['abc 1 2\n3 4 5', "line 1: expected a number, but found 'abc'"],
    ['x y z\nerror 1 2\n3 4 5', "line 2: expected a number, but found 'error'. If the line is a"],
    ['oops;0,5\n0,25;1,5', "line 1: expected a number, but found 'oops'"],
    ['0.5,none\n0.25,1.5', "line 1: expected a number, but found 'none'"],
    ['dt\nN/A\n0.5', "line 2: expected a number, but found 'N/A'"],
  ])('refuses %j', (content, message) => {
    collectNotices();
    expect(() => readNumberRows(saved(content), { columns: 'same' })).toThrow(message);
  });

  test.each([
    ['l2\n13\n14', "line 1: 'l2' is taken as a title"],
    ['\nRun 3\n1 2\n3 4', "line 2: 'Run 3' is taken as a title"],
    ['x y 0.3\n1 2 3', "line 1: 'x y 0.3' is taken as a title"],
    ['rho 8.9\ncv 0.003\n300', "line 1: 'rho 8.9' and 1 more like it are"],
    ['# dt\n1\n2', /^$/],
    ['Exported from the model, version 2\nq0,q1\n1,0.5', /^$/],
  ])('a title that could be a row is named: %j', (content, message) => {
    const notices = collectNotices();
    readNumberRows(saved(content));
    expect(notices()).toMatch(message);
  });

  test('a value knows its line', () => {
    collectNotices();
    const rows = readNumberRows(saved('title\n1 2\n\n3\n'));
    expect([0, 1, 2].map(rows.lineOf)).toEqual([2, 2, 4]);
    expect(rows).toMatchObject({ columns: 0, rowCount: 2, header: ['title'] });
  });

  test('any text gives numbers or a message', () => {
    collectNotices();
    const file = saved('');
    const unit = fc.constantFrom(...'0123456789.,;-+eD "#\n\r\tµx');
    const property = fc.property(fc.string({ unit, maxLength: 30 }), (content) => {
      writeFileSync(file, content);
      try {
        return readNumberRows(file).values.every(Number.isFinite);
      } catch (error) {
        return error instanceof InputError;
      }
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe('the scanner', () => {
  test('reads every double exactly', () => {
    const doubles = fc.double({ noNaN: true, noDefaultInfinity: true });
    const property = fc.property(doubles, fc.double({ min: -1e4, max: 1e4, noNaN: true }), (x, y) =>
      [String(x), x.toExponential(), y.toFixed(6), y.toFixed(14)].every(
        (word) => scan(word).number() === Number(word),
      ),
    );
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  test('mixes lines, words and numbers', () => {
    const scanner = scan('MESH v1\r\n# note\r\nnodes 2\n1.5-100 3.0', { comments: ['#'] });
    expect([scanner.nextLine(), scanner.word(), scanner.count('nodes')]).toEqual([
      'MESH v1',
      'nodes',
      2,
    ]);
    expect([scanner.number(), scanner.integer()]).toEqual([1.5e-100, 3]);
    expect(() => scanner.number('a weight')).toThrow(
      'line 4: expected a weight, but the file ends',
    );
  });

  test('refuses a count that the file cannot hold', () => {
    expect(() => scan('1000000000000\n1 2').count('nodes')).toThrow('too short');
  });
});
