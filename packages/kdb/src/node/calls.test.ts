import { expect, it } from 'vitest';
import { atom } from '../values/model.js';
import { tickerplantCall } from './calls.js';

it('takes an unreadable result of .u.sub for consent, and still sees a refusal', () => {
  const { read } = tickerplantCall('.u.sub', 'trade', atom('symbol', ''));
  const reply = (body: string) => read(Buffer.from(`010200000e000000${body}`, 'hex'));
  const symbolWithNoEnd = 'f57472616465';
  const typeError = '807479706500';
  expect(reply(symbolWithNoEnd)).toBeUndefined();
  expect(() => reply(typeError)).toThrow(expect.objectContaining({ serverMessage: 'type' }));
});
