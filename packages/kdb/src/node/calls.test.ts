import { expect, it } from 'vitest';
import { atom } from '../values/model.js';
import { tableCall } from './calls.js';

it('takes an unreadable result of .u.sub for consent, and still sees a refusal', () => {
  const { read } = tableCall('.u.sub', 'trade', atom('symbol', ''));
  const reply = (body: string) => read(Buffer.from(`010200000e000000${body}`, 'hex'));
  // A symbol with no end, and then the error 'type.
  expect(reply('f57472616465')).toBeUndefined();
  expect(() => reply('807479706500')).toThrow(expect.objectContaining({ serverMessage: 'type' }));
});
