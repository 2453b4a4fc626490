import { decodeValue } from '@millrace/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addDecimals, compareDecimals, decimal, unsignedDecimal } from './index.js';
import { toDouble } from './to-double.js';

test.each([
  ['7e-7', '0.0000007'],
  ['-6.6E-7', '-0.00000066'],
  ['1.5e+21', '1500000000000000000000'],
  ['12.345e1', '123.45'],
  ['0.05e1', '0.5'],
  ['15e-1', '1.5'],
  ['15e-2', '0.15'],
  ['10.100', '10.100'],
])('%s is read as %s', (text, plain) => {
  expect(decodeValue(decimal, text)).toBe(plain);
});

test.each(['', ' 1', '1.', 'NaN', '0x10', '1e999', '1,5', 0.1, null])('%j is refused', (input) => {
  expect(() => decodeValue(decimal, input)).toThrow('expected a decimal string');
});

test('a size cannot be negative', () => {
  expect(() => decodeValue(unsignedDecimal, '-1')).toThrow('zero or more');
});

test('every double keeps its value and loses its exponent', () => {
  const doubles = fc.double({ noNaN: true, noDefaultInfinity: true }).filter((n) => n !== 0);
  const property = fc.property(doubles, (value) => {
    const plain = decodeValue(decimal, value.toExponential());
    expect(plain).toMatch(/^-?(0|[1-9]\d*)(\.\d+)?$/);
    expect(Number(plain)).toBe(value);
  });
  fc.assert(property, { seed: 1 });
});

test('sums and comparisons agree with whole-number arithmetic', () => {
  const units = fc.bigInt(-(10n ** 30n), 10n ** 30n);
  const property = fc.property(units, fc.bigInt(-2n, 2n), (a, step) => {
    const b = a + step;
    expect(compareDecimals(`${a}e-20`, `${b}0e-21`)).toBe(Math.sign(Number(a - b)));
    expect(addDecimals(`${a}e-20`, `${b}e-20`)).toBe(decodeValue(decimal, `${a + b}e-20`));
  });
  fc.assert(property, { seed: 2 });
  expect(addDecimals('0.1', '0.20')).toBe('0.30');
});

test('the quick conversion to a double is the exact one', () => {
  const property = fc.property(
    fc.stringMatching(/^-?\d{1,12}(\.\d{1,12})?(e-?\d)?$|^\d\.\d{1,13}$/),
    (text) => {
      expect(toDouble(text)).toBe(Number(text));
    },
  );
  fc.assert(property, { seed: 4, numRuns: 3000 });
});
