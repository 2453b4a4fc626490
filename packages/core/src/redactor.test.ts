import { expect, it } from 'vitest';
import { createRedactor } from './redactor.js';

function shown(url: string, text: string) {
  const { learn, redact } = createRedactor();
  learn(new URL(url));
  return redact(text);
}

it.each(['chat.postMessage', 'apps.connections.open', 'base.erc20_transfers'])(
  'leaves the name %s readable',
  (name) => {
    expect(shown(`ws://h/${name}?topic=${name}`, name)).toBe(name);
  },
);

it.each([
  ['ws://user:hunter2@h', 'hunter2'],
  ['ws://h/v3/0123456789abcdef', '0123456789abcdef'],
  ['ws://h/eyJhbGci.eyJzdWIi.SflKxwRJ', 'eyJhbGci.eyJzdWIi.SflKxwRJ'],
  ['ws://h?token=a%2Fb%2Bc', 'a/b+c'],
  ['ws://h?token=a%2Fb%2Bc', 'a%2Fb%2Bc'],
])('masks the credential of %s', (url, secret) => {
  expect(shown(url, `bad ${secret}!`)).toBe('bad [redacted]!');
});
