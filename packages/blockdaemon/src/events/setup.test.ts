import { readFileSync } from 'node:fs';
import { capturePath, lacksCaptures, watch } from '@millrace/support';
import { firstValueFrom, noop } from 'rxjs';
import { expect, it } from 'vitest';
import { setUp } from '../../fixtures/events.js';

const payment = (to: string) => ({
  id: `to ${to}`,
  event_type: 'unified_confirmed_tx',
  data: { block_number: 1, block_hash: '0x1', tx_id: 't', transfers: [{ to, value: 1n }] },
});
const deposits = { name: 'deposits', protocol: 'Ethereum', addresses: ['0xA', ' 0xB\n', '0xA'] };

it('a target and its rules bring the events of their addresses and types, as those change', async () => {
  const { server, connect, mine } = await setUp({ target: undefined });
  const { id: target } = await firstValueFrom(connect().createTarget({ name: 'app' }));
  const client = connect({ target });
  const rule = await firstValueFrom(client.createRule(deposits));
  await firstValueFrom(
    client.createRule({ name: 'heads', protocol: 'ethereum', eventTypes: ['unified_block'] }),
  );
  expect(await firstValueFrom(client.addAddresses(rule.id, ['0xB', '0xC&x=1']))).toBe(1);
  expect(await firstValueFrom(client.removeAddresses(rule.id, ['0xA', '0xZ']))).toBe(1);
  for (const to of ['0xA', '0xB', '0xC&x=1', '0xD']) server.send(payment(to));
  mine(1);
  const events = await watch(client.consume(noop)).count(3);
  expect(events.map(({ id }) => id)).toEqual(['to 0xB', 'to 0xC&x=1', 'block-1']);
});

it.each([0, 1, 2, 3, 4, 5, 6])(
  'a setup that is cut off at request %i can be run again',
  async (cutAt) => {
    let requests = 0;
    async function losingOneReply(url: string, init: RequestInit) {
      const response = await fetch(url, init);
      const isLost = requests === cutAt;
      requests++;
      if (isLost) throw new Error('The reply was lost');
      return response;
    }
    const { client, connect } = await setUp();
    const http = { fetch: losingOneReply, retry: false, rate: { count: 99, perMs: 1 } } as const;
    const created$ = connect({ http }).createRule(deposits);
    expect(await watch(created$).ended).toMatchObject({ code: 'DISCONNECTED' });
    const rule: any = await firstValueFrom(created$);
    const list = (url: string) => firstValueFrom(client.request<any[]>({ url }));
    expect(await list('/rules')).toEqual([rule]);
    expect((await list('/variables')).length).toEqual(1);
    const values = await list(`/variables/${rule.condition[0].variable_id}/values`);
    expect(values.map(({ value }) => value)).toEqual(['0xA', '0xB']);
  },
);

it('a name that is taken by something else is refused, and nothing is changed', async () => {
  const { client, server } = await setUp();
  const body = { name: 'hook', type: 'webhook', settings: {} };
  await firstValueFrom(client.request({ url: '/targets', body }));
  await firstValueFrom(client.createRule(deposits));
  const requests = watch(server.requests$);
  await expect(firstValueFrom(client.createTarget({ name: 'hook' }))).rejects.toThrow(
    /not a WebSocket in ack mode/,
  );
  await expect(
    firstValueFrom(client.createRule({ ...deposits, protocol: 'base' })),
  ).rejects.toThrow(/another protocol/);
  const byType = { ...deposits, addresses: undefined, eventTypes: ['block'] };
  await expect(firstValueFrom(client.createRule(byType))).rejects.toThrow(
    /does not match by event_type/,
  );
  expect(requests.values.map(({ method }) => method)).toEqual(['GET', 'GET', 'GET']);
});

it.each([
  [{ addresses: undefined }, /either addresses or eventTypes/],
  [{ eventTypes: ['block'] }, /either addresses or eventTypes/],
  [{ addresses: '0xA' }, /addresses must be a list/],
  [{ addresses: [undefined] }, /entry of addresses is missing/],
  [{ protocol: '' }, /protocol is missing/],
])('the rule %o is refused before anything is sent', async (change: any, message) => {
  const { client } = await setUp();
  expect(() => client.createRule({ ...deposits, ...change })).toThrow(message);
});

it("a refusal has Blockdaemon's words", async () => {
  const { client } = await setUp();
  expect(await watch(client.createRule({ ...deposits, target: 'unknown' })).ended).toMatchObject({
    code: 'SERVER_ERROR',
    serverMessage: 'no such target',
  });
});

it.skipIf(lacksCaptures())("a target is read from Blockdaemon's own sample", async () => {
  const { client, server } = await setUp();
  const body = readFileSync(
    capturePath('blockdaemon-events', 'rest_target_websocket.json'),
    'utf8',
  );
  server.answerNext({ status: 200, body: 'null' }, { status: 201, body });
  expect(await firstValueFrom(client.createTarget({ name: 'sink', maxBufferCount: 100 }))).toEqual(
    JSON.parse(body),
  );
});
