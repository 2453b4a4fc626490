import fc from 'fast-check';
import Papa from 'papaparse';
import { expect, it } from 'vitest';
import { csvFormat, fieldColumns } from './csv.js';

const columns = fieldColumns('number value');
const cellOf = (value: unknown, bigints?: 'string') => {
  const line = csvFormat(columns, bigints).line({ number: 1, value, reverted: false });
  return Papa.parse<string[]>(line, { delimiter: ',', newline: '\n' }).data[0]![1]!;
};

it.each([
  '=1+1',
  '+SUM(A1)',
  '-2+3',
  '@cmd',
  ' =1',
  '\t=1',
  '\r\n=1',
  '\0=1',
  '＝1',
  '=A1\nand more',
  '007',
  '1e5',
  '1/2',
  '12:30',
  '50%',
  'TRUE',
  "'quoted",
])('marks %j as text for a spreadsheet', (text) => {
  expect(cellOf(text)).toBe(`'${text}`);
});

it('leaves plain text, hex and numbers as they are', () => {
  const values = ['Wrapped Ether', 'e', '0x1e5', 'a=b', -5, -(2n ** 255n), true, ''];
  expect(values.map((value) => cellOf(value))).toEqual(values.map(String));
  expect([null, undefined].map((value) => cellOf(value))).toEqual(['', '']);
  expect(cellOf([{ amount: 2n ** 70n }])).toBe(`[{"amount":${2n ** 70n}}]`);
});

it('marks amounts as text with --bigints string, so that a spreadsheet keeps their digits', () => {
  expect(cellOf(2n ** 70n, 'string')).toBe(`'${2n ** 70n}`);
});

it('gives back any text once one leading apostrophe is taken off', () => {
  const unit = fc.constantFrom(...'=\'",;\n\r\t 1aé'.split(''));
  const property = fc.property(fc.string({ unit }), (text) => {
    expect(cellOf(text).replace(/^'/, '')).toBe(text);
  });
  fc.assert(property, { seed: 15, numRuns: 2000 });
});

it('guards the heading too, and writes a rollback as a row', () => {
  const { heading, line } = csvFormat(fieldColumns('number =evil'));
  expect(heading).toBe(`number,"'=evil",reverted`);
  expect(line({ rollback: true, from: 7, to: 9 })).toBe('7,,rollback');
});
