import fc from 'fast-check';
import { expect, test } from 'vitest';
import { requireChoice, tradingSymbol } from './arguments.js';
import { parseFrame } from './parse-frame.js';
import { scanBookFrame } from './scan-book-frame.js';

test.each([
  ...['tBTCUSD', 'BTCUSD', ' btcusd\n', 'tbtcusd', 'TBTCUSD', 'BTC/USD', 'btc-usd', 'BTC:USD'].map(
    (text) => [text, 'tBTCUSD'],
  ),
  ['tETH2X:ETH', 'tETH2X:ETH'],
  ['doge/usd', 'tDOGE:USD'],
  ['trxusd', 'tTRXUSD'],
  ['filusd', 'tFILUSD'],
])('%j is read as %s', (text, symbol) => {
  expect(tradingSymbol(text)).toBe(symbol);
});

test.each(['', undefined, 'BTCUSD,ETHUSD', 'a:b:c'])('%j is no symbol', (text) => {
  expect(() => tradingSymbol(text!)).toThrow('symbol');
});

test.each(['fUSD', 'fusd', 'fTESTUSD'])('%s, whose rows have other fields, is refused', (text) => {
  expect(() => tradingSymbol(text)).toThrow('Funding');
});

test('letter case counts only between a minute and a month', () => {
  const read = (text: string) => requireChoice('timeframe', text, ['1m', '1D', '1M']);
  expect(['1m', '1M', '1d'].map(read)).toEqual(['1m', '1M', '1D']);
});

test('whatever the scanner accepts, however damaged, the general parser reads the same', () => {
  const number = fc.oneof(
    { weight: 9, arbitrary: fc.stringMatching(/^(0|[1-9]\d{0,8})(\.\d{1,20})?$/) },
    { weight: 1, arbitrary: fc.stringMatching(/^-?\d{1,20}(\.\d{0,20})?(e-?\d)?$/) },
  );
  const row = fc.array(number, { minLength: 3, maxLength: 3 }).map((items) => `[${items.join()}]`);
  const rows = fc.array(row, { maxLength: 3 }).map((items) => `[${items.join()}]`);
  const frame = fc.tuple(fc.nat(), fc.oneof(row, rows), fc.option(fc.nat()));
  const damage = fc.tuple(fc.nat(150), fc.nat(1), fc.constantFrom('', ...'[],.-0 '.split('')));
  let accepted = 0;
  const property = fc.property(frame, damage, (items, [at, cut, inserted]) => {
    const whole = `[${items.filter((item) => item !== null).join()}]`;
    const text = at < whole.length ? whole.slice(0, at) + inserted + whole.slice(at + cut) : whole;
    const scanned = scanBookFrame(text);
    if (!scanned) return;
    accepted++;
    // A trailing space sends the same frame down the general path.
    expect({ ...scanned, hasPlainRows: false }).toEqual(parseFrame(`${text} `));
    expect(JSON.stringify(scanned.body)).not.toMatch(/e|\["-|"-[^"]*",/);
  });
  fc.assert(property, { seed: 5, numRuns: 3000 });
  expect(accepted).toBeGreaterThan(1000);
});
