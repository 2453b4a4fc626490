import { MillraceError } from '@millrace/core';
import { describe, expect, it } from 'vitest';

import { CLIENTS, KEY, type Name, namesOver } from './fixtures/clients.js';
import { expectPlain, guardBuiltIns, POISON } from './fixtures/prototypes.js';
import { frame, type Script, scriptedServer } from './fixtures/server.js';
import { REFUSING, refusing, useOnce } from './fixtures/told.js';

// Streams meet the same members in every place of every frame, in the fuzz test.

guardBuiltIns();

async function toldBy(name: Name, script: Script) {
  const { url } = await scriptedServer(name, script);
  const { client, ...told } = await useOnce(name, CLIENTS[name].options(url, KEY));
  expectPlain(told);
  return told;
}

const serving = (status: number, body: string): Script => ({
  onRequest(_, response) {
    response
      .writeHead(status, ['content-type', 'application/json', '__proto__', 'x', 'constructor', 'x'])
      .end(body);
  },
});

describe('members named __proto__ and constructor', () => {
  it.each(REFUSING)('in a refusal leave the error of %s a MillraceError', async (name) => {
    const { error } = await toldBy(name, refusing(name, 'no', `{${POISON}}`));
    expect(error).toBeInstanceOf(MillraceError);
    expect(error.code).toMatch(/SERVER_ERROR|UNAUTHORIZED/);
  });

  it.each(namesOver('http'))('in an HTTP error stay data for %s', async (name) => {
    const { error } = await toldBy(name, serving(400, `{"errors":{${POISON}},${POISON}}`));
    expect(Object.keys(error.data)).toEqual(['errors', '__proto__', 'constructor']);
  });

  it.each<[Name, string]>([
    ['allium REST', `{${POISON}}`],
    ['slack', `{"ok":true,${POISON}}`],
    ['jira', `[{"id":"1","key":"A","name":"a",${POISON}}]`],
    [
      'coinbase REST',
      `[{"id":"A-B","base_currency":"A","quote_currency":"B","base_increment":"1e-8",${POISON}}]`,
    ],
  ])('in a reply stay members for %s', async (name, body) => {
    const { values } = await toldBy(name, serving(200, body));
    expect(Object.keys(values.flat()[0])).toEqual(
      expect.arrayContaining(['__proto__', 'constructor']),
    );
  });
});

it.each(['constructor', '__proto__'])(
  'a Slack error called %s gets no hint from Object',
  async (code) => {
    const { error } = await toldBy('slack', serving(200, `{"ok":false,"error":"${code}"}`));
    expect(error.message).toBe(`Slack refused auth.test: ${code}`);
  },
);

it.each(['{"toString":null,"valueOf":null}', '[1]', 'true'])(
  'a reply with the id %s answers nothing',
  async (id) => {
    const replies = [`{"id":${id},"result":"0x1"}`, '{"id":1,"result":"0x2"}'];
    const onMessage = () => Buffer.concat(replies.map((reply) => frame(reply)));
    expect((await toldBy('evm request', { onMessage })).values).toEqual([2]);
  },
);
