import { MillraceError } from '@millrace/core';
import { expect, it } from 'vitest';

import { createRandom } from '../soak/random.js';
import { CLIENTS, KEY, type Name, namesOver } from './fixtures/clients.js';
import { expectFitToShow, mutate } from './fixtures/mutate.js';
import { guardBuiltIns } from './fixtures/prototypes.js';
import { BINARY, CLOSE, frame, type Script, scriptedServer, TEXT } from './fixtures/server.js';
import { REFUSING, refusing, useOnce } from './fixtures/told.js';

// What a healthy simulator never sends on a socket: refusals, and the replies of REST APIs.

const SEED = process.env.FUZZ_SEED ?? '1';
const ROUNDS = Number(process.env.FUZZ_FRAMES ?? 400) / 20;

guardBuiltIns();

/** Each use must end: with a value, or with an error that is typed and fit to show. */
async function fuzz(name: Name, scriptWith: (change: (payload: Buffer) => Buffer) => Script) {
  const random = createRandom(SEED, name);
  const script = scriptWith((payload) => mutate(payload, KEY, random));
  const { url } = await scriptedServer(name, script);
  const uses = await Promise.all(
    Array.from({ length: ROUNDS }, () => useOnce(name, CLIENTS[name].options(url, KEY))),
  );
  const errors = uses.map(({ error }) => error).filter(Boolean);
  expect(errors).not.toEqual([]);
  for (const error of errors) expect(error).toBeInstanceOf(MillraceError);
  expectFitToShow([errors, uses.map(({ notices, statuses }) => [notices, statuses])], KEY);
}

it.each(REFUSING.filter((name) => name !== 'kdb'))('%s outlives near misses of a refusal', (name) =>
  fuzz(name, (change) =>
    // A mutant may answer nothing, so the link is then closed.
    refusing(name, 'no', '{"rate":{"backoff_seconds":0}}', (reply) =>
      Buffer.concat([
        frame(change(Buffer.from(reply)), typeof reply === 'string' ? TEXT : BINARY),
        frame('', CLOSE),
      ]),
    ),
  ),
);

const FAILURE = JSON.stringify({
  ok: false,
  error: 'no',
  needed: 'scope',
  message: 'no',
  errorMessages: ['no'],
  errors: [{ resource: 'Issue', field: 'title', code: 'missing' }],
  detail: [{ loc: ['body'], msg: 'no' }],
});

it.each(namesOver('http'))('%s outlives near misses of an HTTP error', (name) => {
  let count = 0;
  return fuzz(name, (change) => ({
    onRequest(_, response) {
      const status = [200, 400, 403, 422][count % 4]!;
      count++;
      response.writeHead(status, {
        'content-type': 'application/json',
      });
      response.end(change(Buffer.from(FAILURE)));
    },
  }));
});

it.each(['sym,size\r\n"a,""b",1\r\n,2\r\n', '{"a":inf,"b":"0w\\""}\n{"a":-0w,"b":[1e20]}\n'])(
  'kdb HTTP outlives near misses of %j',
  async (text) => {
    const random = createRandom(SEED, text);
    const format = text.startsWith('sym') ? 'csv' : 'json';
    const outcomes = new Set<string>();
    for (let round = 0; round < ROUNDS * 10; round++) {
      const at = random.below(text.length);
      const body =
        text.slice(0, at) +
        random.pick(['', '"', '\\', '\n', ',', '{', 'inf']) +
        text.slice(at + random.below(3));
      const fetch = () => Promise.resolve(new Response(body));
      const { error } = await useOnce('kdb HTTP', { baseUrl: 'http://127.0.0.1:1', format, fetch });
      outcomes.add(error?.code ?? 'a value');
      expectFitToShow(error, KEY);
    }
    expect([...outcomes].sort()).toEqual(['DECODE_FAILED', 'a value']);
  },
);
