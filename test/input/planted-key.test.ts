import { readFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { inspect } from 'node:util';

import { createSocket } from '@millrace/core';
import { createClientGroup } from '@millrace/core/provider';
import { alliumKafkaConfig } from '@millrace/kafka/allium';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { createRecorder } from '@millrace/testing';
import { describe, expect, it } from 'vitest';

import { CLIENTS, KEY, type Name, NAMES, namesOver } from './fixtures/clients.js';
import { CLOSE, frame, type Script, scriptedServer } from './fixtures/server.js';
import { REFUSING, refusing, temporaryFile, useOnce } from './fixtures/told.js';

const MASK = '[redacted]';
const WORDS = `${KEY} is not known`;
const PLACES = {
  'as a value': `{"key":"${KEY}"}`,
  'as the name of a member': `{"${KEY}":"unknown"}`,
  'deep in its data': `${'{"in":'.repeat(20)}"${KEY}"${'}'.repeat(20)}`,
};

const show = (value: unknown) =>
  inspect(value, { depth: null, showHidden: true, maxStringLength: null, maxArrayLength: null });

function expectNoKey(text: string, key = KEY) {
  // A part of a key gives some of it away too.
  for (const form of [
    key.slice(0, 10),
    key.slice(-10),
    btoa(`me:${key}`),
    btoa(`me@example.com:${key}`),
  ]) {
    expect(
      text.split('\n').filter((line) => line.toLowerCase().includes(form.toLowerCase())),
    ).toEqual([]);
  }
}

/** All that a client shows, traces and records while it talks to this server. */
async function everythingShown(name: Name, script: Script, key = KEY) {
  const { url } = await scriptedServer(name, script);
  const file = temporaryFile();
  // A recorder's fetch learns keys from the request, and Coinbase's REST side sends none.
  const recorder = createRecorder(file, { secrets: name === 'coinbase REST' ? [key] : [] });
  const traced: unknown[] = [];
  function trace(event: any) {
    traced.push({ ...event, data: event.data && Buffer.from(event.data).toString('latin1') });
    if (event.dir) recorder.trace(event);
  }
  // A client without a socket takes its HTTP settings at the top.
  const http = { trace, fetch: recorder.fetch };
  const { error, ...rest } = await useOnce(name, {
    ...CLIENTS[name].options(url, key),
    ...http,
    http,
  });
  recorder.close();
  expect(error).toBeInstanceOf(Error);
  return {
    error: show(error),
    all: [show([error, rest, traced]), JSON.stringify(error), readFileSync(file, 'utf8')].join(
      '\n',
    ),
  };
}

const echoOf = ({ url, headers }: IncomingMessage) => `${WORDS}: ${url} ${headers.authorization}`;

describe('a key that the server echoes', () => {
  it.each(namesOver('socket').filter((name) => name !== 'coinbase'))(
    'in a refused upgrade is masked by %s',
    async (name) => {
      const refusal = (request: IncomingMessage) =>
        `HTTP/1.1 401 ${KEY}\r\nContent-Length: ${echoOf(request).length}\r\n\r\n${echoOf(request)}`;
      const { error, all } = await everythingShown(name, { refusal });
      expectNoKey(all);
      expect(error).toContain(`${MASK} is not known`);
    },
  );

  it.each(namesOver('socket'))('in bad frames and a close reason is masked by %s', async (name) => {
    const texts = [
      WORDS,
      `"${WORDS}"`,
      `["${KEY}","${KEY}"]`,
      ...Object.values(PLACES),
      `{"type":"events_api","envelope_id":"1","payload":"${KEY}"}`,
    ];
    const goodbye = frame(Buffer.concat([Buffer.of(3, 240), Buffer.from(WORDS)]), CLOSE);
    // These would be its records, which are the server's to word.
    const isData = ['socket', 'kdb JSON', 'kdb WebSocket'].includes(name);
    const bytes = Buffer.concat([
      ...(isData ? [WORDS] : texts).map((text) => frame(text)),
      frame(Buffer.from(WORDS)),
      goodbye,
    ]);
    // Coinbase's key is in its first frame, so the server cannot have it sooner.
    const { all } = await everythingShown(
      name,
      name === 'coinbase' ? { onMessage: () => bytes } : { onOpen: bytes },
    );
    expectNoKey(all);
    expect(all).toContain(`${MASK} is not known`);
  });

  describe.each(Object.entries(PLACES))('%s', (_, data) => {
    it.each(REFUSING)('in a refusal is masked by %s', async (name) => {
      const { error, all } = await everythingShown(name, refusing(name, WORDS, data));
      expectNoKey(all);
      expect(error).toContain(`${MASK} is not known`);
    });

    it.each([...namesOver('http'), 'signalr', 'slack events'] as const)(
      'in an HTTP error is masked by %s',
      async (name) => {
        const { error, all } = await everythingShown(name, {
          onRequest(request, response) {
            response.writeHead(400, KEY, { 'content-type': 'application/json', 'x-seen': KEY });
            response.end(`{"message":"${echoOf(request)}","data":${data}}`);
          },
        });
        expectNoKey(all);
        expect(error).toContain(`${MASK} is not known`);
      },
    );
  });

  it.each(namesOver('http'))('in a reply that is not HTTP is masked by %s', async (name) => {
    const { all } = await everythingShown(name, {
      onRequest: (request) => void request.socket.end(`${echoOf(request)}\r\n\r\n`),
    });
    expectNoKey(all);
  });

  it.each(['socket', 'slack events'] as const)(
    'in an upgrade reply that is not HTTP is masked by %s',
    async (name) => {
      const { all } = await everythingShown(name, {
        refusal: (request) => `${echoOf(request)}\r\n\r\n`,
      });
      expectNoKey(all);
      // The parser keeps what it could not read as bytes, which are shown in hex.
      const packed = all.replace(/\s/g, '');
      expect(packed).not.toContain(Buffer.from(KEY).toString('hex'));
      expect(packed).not.toContain(Buffer.from(KEY).join());
    },
  );

  it.each([
    ['PHP', 'Planted/Key+Qx2Zr4Vb6Nm8', 'Planted\\/Key+Qx2Zr4Vb6Nm8'],
    ['.NET', 'Planted/Key+Qx2Zr4Vb6Nm8', 'Planted/Key\\u002BQx2Zr4Vb6Nm8'],
  ])('escaped as %s escapes JSON is masked', async (_, key, escaped) => {
    const { all } = await everythingShown(
      'evm request',
      refusing('evm request', escaped, '{}'),
      key,
    );
    expectNoKey(all, key);
    expect(all).toContain(MASK);
  });
});

it('a key in a notice of a client with several sockets is masked', () => {
  const group = owned(createClientGroup());
  group.add(createSocket({ url: 'ws://127.0.0.1:1', secrets: [KEY] }));
  const notices = watch(group.notices$).values;
  group.notify({ type: 'info', stream: 'book', message: WORDS });
  expect(notices).toEqual([{ type: 'info', stream: 'book', message: `${MASK} is not known` }]);
});

describe('a key in a mistaken option', () => {
  async function refusalOf(name: Name, options: object) {
    const error = await useOnce(name, options).then(
      (told) => told.error,
      (thrown: unknown) => thrown,
    );
    expect(error).toMatchObject({ name: 'MillraceError', code: 'INVALID_ARGUMENT' });
    return show(error);
  }

  it.each(NAMES)('is not quoted by %s when it stands for the URL', async (name) => {
    expectNoKey(await refusalOf(name, CLIENTS[name].options(KEY, KEY)));
  });

  it.each(NAMES)('is not quoted by %s when its URL is malformed', async (name) => {
    expectNoKey(
      await refusalOf(name, CLIENTS[name].options(`http://me:${KEY}@127.0.0.1:port/${KEY}`, KEY)),
    );
  });

  it('is not quoted when it stands for a Kafka broker', () => {
    const configure = () => alliumKafkaConfig({ brokers: KEY, username: 'me', password: KEY });
    expect(configure).toThrow(/^Each of brokers must be host:port$/);
  });
});
