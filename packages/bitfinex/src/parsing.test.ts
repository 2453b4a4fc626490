import fc from 'fast-check';
import { expect, test } from 'vitest';
import { requireChoice, tradingSymbol } from './arguments.js';
import { parseFrame } from './frames.js';

test.each([
  ...['tBTCUSD', 'BTCUSD', ' btcusd\n', 'tbtcusd', 'TBTCUSD', 'BTC/USD', 'btc-usd', 'BTC:USD'].map(
    (text) => [text, 'tBTCUSD'],
  ),
  ['tETH2X:ETH', 'tETH2X:ETH'],
  ['doge/usd', 'tDOGE:USD'],
  ['trxusd', 'tTRXUSD'],
  ['filusd', 'tFILUSD'],
])('%j is read as %s', (text, symbol) => {
  expect(tradingSymbol(text!)).toBe(symbol);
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

test('the short path for book updates reads what the general one does', () => {
  const number = fc.oneof(
    fc.nat().map(String),
    fc.stringMatching(/^-?\d{1,20}(\.\d{0,20})?(e-?\d)?$/),
  );
  const frame = fc.tuple(
    fc.nat(),
    fc.array(number, { minLength: 3, maxLength: 3 }),
    fc.option(fc.nat()),
  );
  const property = fc.property(frame, ([chanId, row, sequence]) => {
    const text = `[${chanId},[${row.join()}]${sequence === null ? '' : `,${sequence}`}]`;
    // A trailing space sends the same frame down the general path.
    expect(parseFrame(text)).toEqual(parseFrame(`${text} `));
  });
  fc.assert(property, { seed: 5, numRuns: 2000 });
});
