import { readdirSync, readFileSync } from 'node:fs';
import { decodeValue, parseJson } from '@millrace/core';
import { capturePath, lacksCaptures, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startServer } from '@millrace/testing';
import { firstValueFrom, NEVER } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { setUpScripted } from '../fixtures/blockdaemon.js';
import { blockIdentifierCodec, transactionCodec } from './codecs.js';
import { endpointOf } from './endpoint.js';
import { PROTOCOLS } from './options.js';
import { createRest } from './rest.js';

const text = (name: string) => readFileSync(capturePath('blockdaemon', `${name}.json`), 'utf8');
const example = (name: string) => text(`v1-spec-examples/${name}`);
const amountsOf = (tx: any) => tx.events.map(({ amount }: any) => amount);

/** Parses without our own code. That is exact for the Bitcoin files, whose amounts are all small. */
const natively = (json: string) =>
  JSON.parse(json, (key, value) => (key === 'amount' ? BigInt(value) : value));

async function restServing(...replies: [status: number, body: string][]) {
  const urls: string[] = [];
  const { baseUrl } = owned(
    await startServer({
      onRequest(request, response) {
        const [status, body] = replies[urls.length]!;
        urls.push(request.url!);
        response.writeHead(status, { 'content-type': 'application/json' }).end(body);
      },
    }),
  );
  const options = { apiKey: 'key', protocol: 'bitcoin', baseUrl, http: { retry: false } } as const;
  return { urls, rest: createRest(endpointOf(options), options, { closed$: NEVER }) };
}

describe.skipIf(lacksCaptures())("Blockdaemon's samples", () => {
  test('an Ethereum transaction with an amount of 1e+43 is exact over the socket', async () => {
    const { client, ready, push } = await setUpScripted();
    const json = text('v1/tx_ethereum_goerli');
    const sample = JSON.parse(json);
    const [fee, transfer] = sample.events;
    const txs = watch(client.txs({ assets: [transfer.denomination] }));
    await ready();
    push('ubiquity.txs', json);
    push('ubiquity.block_identifiers', { number: 8215512, id: sample.block_id, parent_id: '0x' });
    const meta = {
      base_fee: 41976608n,
      fee_burned: 1566776893600n,
      gas_limit: 37325n,
      gas_price: 2541976608n,
      gas_used: 37325n,
    };
    const events = [
      { ...fee, amount: 94879276893600n, meta },
      { ...transfer, amount: 10n ** 43n },
    ];
    expect(await txs.count(1)).toStrictEqual([{ ...sample, events, reverted: false }]);
  });

  test('a Bitcoin transaction and block identifiers decode unchanged', () => {
    const tx = decodeValue(transactionCodec, parseJson(example('tx_bitcoin')));
    expect(amountsOf(tx)).toEqual([147n, 81736n, 558n, 81031n]);
    expect(tx).toStrictEqual(natively(example('tx_bitcoin')));
    const { data } = natively(example('block_identifiers_bitcoin'));
    const blocks = [natively(example('block_identifier_bitcoin')), ...data];
    expect(blocks.map((block) => decodeValue(blockIdentifierCodec, block))).toStrictEqual(blocks);
    expect(blocks.map(({ number }) => number)).toEqual([700000, 801213, 801212, 801211, 801210]);
  });

  test('a Bitcoin block is read in backfill', async () => {
    const bodies: Record<string, string> = {
      '/block_identifier/current': example('block_identifier_bitcoin'),
      '/block/700000': example('block_bitcoin'),
    };
    const { client, notices } = await setUpScripted(
      { protocol: 'bitcoin' },
      (path) => bodies[path],
    );
    const txs = await watch(client.txs({ from: 700_000 })).count(4);
    expect(amountsOf(txs[0])).toEqual([640388640n, 640388640n, 0n, 0n]);
    expect(txs).toStrictEqual(
      natively(example('block_bitcoin')).txs.map((tx: object) => ({
        ...tx,
        block_number: 700_000,
        reverted: false,
      })),
    );
    // The vendor abridged it.
    expect(notices.values).toContainEqual(
      expect.objectContaining({ type: 'gap', message: expect.stringContaining('1272') }),
    );
  });

  test('a page of transactions is read, and its token is followed', async () => {
    const page = example('account_txs_bitcoin');
    const { rest, urls } = await restServing([200, page], [200, '{"data":null,"meta":null}']);
    const txs = (await firstValueFrom(rest.pagedTxs('hash')))!.map((tx) =>
      decodeValue(transactionCodec, tx),
    );
    expect(amountsOf(txs[2])).toEqual([2550n, 10000n, 7450n]);
    expect(txs).toStrictEqual(natively(page).data);
    expect(urls[1]).toContain(`page_token=${natively(page).meta.paging.next_page_token}`);
  });

  test('error bodies give no block, a refused key and a rate limit', async () => {
    const { rest } = await restServing(
      ...[404, 401, 429].map((status): [number, string] => [status, example(`error_${status}`)]),
    );
    const ask = () => firstValueFrom(rest.identifier(1));
    expect(await ask()).toBeNull();
    await expect(ask()).rejects.toMatchObject({
      code: 'UNAUTHORIZED',
      serverMessage: 'Invalid Token',
    });
    await expect(ask()).rejects.toMatchObject({
      code: 'RATE_LIMITED',
      retryable: true,
      serverMessage: expect.stringContaining('rate limits'),
    });
  });

  test('every protocol is one that the service lists, with the lookups that backfill uses', () => {
    const { protocols } = parseJson(text('v1/protocols_overview')) as any;
    expect(protocols.map(({ handle }: any) => handle)).toEqual(
      expect.arrayContaining([...PROTOCOLS]),
    );
    expect((parseJson(text('v1/protocol_algorand_mainnet')) as any).endpoints).toEqual(
      expect.arrayContaining(['/block/:number', '/block_identifier/:number', '/txs']),
    );
  });

  test('no file of the current format is left out above', () => {
    const count = (folder: string) => readdirSync(capturePath('blockdaemon', folder)).length;
    expect(count('v1')).toEqual(3);
    expect(count('v1-spec-examples')).toEqual(8);
  });

  test('recorded socket frames are read, as their envelope is still the same', async () => {
    const { client, ready, send } = await setUpScripted();
    const blocks = watch(client.blocks$);
    await ready();
    for (const frame of natively(text('beta-v2/ws_block_identifiers_ethereum'))) {
      send(JSON.stringify(frame));
    }
    expect((await blocks.count(2)).map(({ number }) => number)).toEqual([12789099, 12789100]);
  });
});
