import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';

import { createKafka } from '@millrace/kafka';
import { alliumKafkaConfig, createAlliumKafka } from '@millrace/kafka/allium';
import { startRelay } from '@millrace/relay';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { describe, expect, it } from 'vitest';

import { CLIENTS, KEY, type Name, NAMES } from './fixtures/clients.js';
import { frame, scriptedServer } from './fixtures/server.js';

type Options = Record<string, any>;
const PORT = /127\.0\.0\.1:\d+/g;

/** What first reaches a server from a client, apart from what differs from run to run. */
async function firstWords(
  name: Name,
  optionsFor: (url: string) => Options,
  use = CLIENTS[name].use,
  isAsk?: RegExp,
) {
  let hear: (message: string) => void;
  const heard = new Promise<string>((resolve) => {
    hear = resolve;
  });
  const { server, url } = await scriptedServer(name, {
    onMessage(message) {
      if (isAsk?.test(String(message))) {
        hear(String(message).replace(/"(timestamp|signature)":"[^"]*"/g, ''));
      }
      const flags = /"event":"conf","flags":(\d+)/.exec(String(message))?.[1];
      return flags ? frame(`{"event":"conf","status":"OK","flags":${flags}}`) : undefined;
    },
  });
  if (!isAsk) {
    const hearRequest = ({ method, url, headers }: IncomingMessage) =>
      hear(JSON.stringify([method, url, { ...headers, 'sec-websocket-key': 0 }]));
    server.prependListener('request', hearRequest).prependListener('upgrade', hearRequest);
    if (CLIENTS[name].over === 'tcp') {
      server.on(
        'connection',
        (tcp) => void once(tcp, 'data').then(([login]) => hear(String(login))),
      );
    }
  }
  const client = owned(CLIENTS[name].create(optionsFor(url)));
  const failed = watch(use(client)).ended.then((error) => `failed: ${String(error)}`);
  return (await Promise.race([heard, failed])).replace(PORT, 'host');
}

function mapUrl(options: Options, change: (url: string) => unknown) {
  const name = 'url' in options ? 'url' : 'baseUrl';
  return { ...options, [name]: change(options[name]) };
}

const asTyped = (change: (url: string) => unknown) => (name: Name, url: string) =>
  mapUrl(CLIENTS[name].options(url, KEY), change);
const withKey = (key: any) => (name: Name, url: string) => CLIENTS[name].options(url, key);

/** Each must reach the server just as the tidy spelling does. */
const SPELLINGS = {
  'a key with a trailing newline': withKey(`${KEY}\n`),
  'a key from a Windows file': withKey(`${KEY}\r\n`),
  'a URL with white space around it': asTyped((url) => ` ${url}\n`),
  'a trailing slash': asTyped((url) => `${url}/`),
  'a scheme in capitals': asTyped((url) => url.replace(/^\w+/, (scheme) => scheme.toUpperCase())),
  'a URL object': asTyped((url) => new URL(url)),
  // The tidy spelling is `http://`, for sockets too.
  'ws:// in place of http://': asTyped((url) => url.replace(/^http/, 'ws')),
};

const named = (pattern: RegExp) =>
  expect.objectContaining({
    name: 'MillraceError',
    code: 'INVALID_ARGUMENT',
    message: expect.stringMatching(pattern),
  });

/** Nothing here subscribes, so a client that falls back to its provider's host sends nothing. */
const creating = (name: Name, options?: unknown) => () =>
  void CLIENTS[name].create(options).close();
const NOWHERE = 'http://127.0.0.1:1';

const NEEDS_NO_OPTIONS: Name[] = ['bitfinex', 'coinbase', 'coinbase REST', 'http', 'github'];
const HAS_DEFAULT_URL: Name[] = [
  ...NEEDS_NO_OPTIONS,
  'allium',
  'allium request',
  'allium REST',
  'blockdaemon',
  'blockdaemon events',
  'blockdaemon events REST',
  'slack',
  'slack events',
];

describe.each(NAMES)('%s', (name) => {
  const { options, over } = CLIENTS[name];
  const nowhere = over === 'tcp' ? '127.0.0.1:1' : NOWHERE;
  // Coinbase's key travels in its first frame.
  const wordsFor = (optionsFor: (url: string) => Options) =>
    firstWords(name, optionsFor, undefined, name === 'coinbase' ? /subscribe/ : undefined);

  // No Slack page shows a webhook as a socket.
  const spellings = Object.entries(SPELLINGS).filter(
    ([title]) => name !== 'slack webhook' || !title.startsWith('ws:'),
  );

  it.each(spellings)('takes %s', async (_, spell) => {
    const tidy = await wordsFor((url) => options(url, KEY));
    expect(tidy).not.toMatch(/^failed/);
    expect(await wordsFor((url) => spell(name, url))).toBe(tidy);
  });

  it.each(['', 'undefined'])('names a URL of "%s", as an unset variable gives', (url) => {
    expect(
      creating(
        name,
        mapUrl(options(nowhere, KEY), () => url),
      ),
    ).toThrow(named(/url is missing.*environment variable/i));
  });

  if (!HAS_DEFAULT_URL.includes(name)) {
    it('names an undefined URL', () => {
      expect(
        creating(
          name,
          mapUrl(options(nowhere, KEY), () => undefined),
        ),
      ).toThrow(named(/url is missing.*environment variable/i));
    });
  }

  if (over !== 'tcp') {
    it('names a URL without a scheme', () => {
      expect(creating(name, options('127.0.0.1:1', KEY))).toThrow(
        named(/url must be like \w+:\/\//i),
      );
    });
  }

  // A webhook's key is its URL.
  if (name !== 'slack webhook') {
    it('takes an unset key only if it needs none', () => {
      const create = creating(name, options(nowhere, undefined as never));
      // GitHub serves public data without a token.
      if (name === 'github' || name === 'coinbase REST') expect(create).not.toThrow();
      else expect(create).toThrow(named(/environment variable/));
    });
  }

  it('takes no options at all, or names the first that it needs', () => {
    if (NEEDS_NO_OPTIONS.includes(name)) expect(creating(name)).not.toThrow();
    else expect(creating(name)).toThrow(named(/options must be an object, like \{ \w+/));
  });

  it('names a URL or key that is given in place of the options', () => {
    expect(creating(name, nowhere)).toThrow(named(/options must be an object/));
  });
});

describe('a factory without a URL names what it needs when it has no options', () => {
  it.each<[string, (options?: any) => unknown]>([
    ['createKafka', createKafka],
    ['createAlliumKafka', createAlliumKafka],
    ['alliumKafkaConfig', alliumKafkaConfig],
    ['startRelay', startRelay],
  ])('%s', async (_, create) => {
    await expect(Promise.resolve().then(() => create())).rejects.toEqual(
      named(/options must be an object/),
    );
  });
});

describe('another letter case asks for the same', () => {
  const ADDRESS = '0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48';
  const tidyOptions = (name: Name) => (url: string) => CLIENTS[name].options(url, KEY);

  it.each<[Name, string, string, string]>([
    ['allium', 'chain', 'base', 'Base'],
    ['blockdaemon', 'protocol', 'bitcoin', 'Bitcoin'],
    ['blockdaemon', 'network', 'sepolia', 'SEPOLIA'],
  ])('of %s, as its %s', async (name, option, tidy, typed) => {
    const wordsFor = (value: string) =>
      firstWords(name, (url) => ({ ...tidyOptions(name)(url), [option]: value }));
    expect(await wordsFor(tidy)).toContain(tidy);
    expect(await wordsFor(typed)).toBe(await wordsFor(tidy));
  });

  it.each<[Name, string, string, (client: any, text: string) => any]>([
    [
      'evm',
      ADDRESS.toLowerCase(),
      ADDRESS.toUpperCase(),
      (it, address) => it.subscribe('logs', { address }),
    ],
    [
      'blockdaemon',
      ADDRESS,
      ADDRESS.toLowerCase(),
      (it, address) => it.txs({ addresses: [address] }),
    ],
    ['bitfinex', 'tBTCUSD', 'btcusd', (it, symbol) => it.ticker(symbol)],
    ['coinbase', 'BTC-USD', 'btc-usd', (it, symbol) => it.ticker(symbol)],
    ['bittrex', 'USDT-BTC', 'usdt-btc', (it, symbol) => it.deltas(symbol)],
  ])('of %s: %s', async (name, tidy, typed, open) => {
    expect(
      await firstWords(name, tidyOptions(name), (client) => open(client, typed), /subscribe/i),
    ).toContain(tidy);
  });
});
