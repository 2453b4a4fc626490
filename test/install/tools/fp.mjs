// Uses the fp-ts and io-ts entry points on a node's records, and prints what came of it.
import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import * as D from 'io-ts/lib/Decoder.js';
import { PathReporter } from 'io-ts/lib/PathReporter.js';
import { AlliumBlock } from 'millrace/allium/io-ts';
import { TxEvent } from 'millrace/blockdaemon/io-ts';
import { parseJson } from 'millrace/core';
import { decodeEither, toEither, toTaskEither } from 'millrace/core/fp';
import { checkpointOf, createEvm } from 'millrace/evm';
import { Checkpoint, EvmBlock } from 'millrace/evm/io-ts';
import { Level } from 'millrace/market/io-ts';
import assert from 'node:assert/strict';
import { firstValueFrom } from 'rxjs';

const eth = createEvm({ url: process.argv[2] });
const { right: block } = await firstValueFrom(eth.blocks({ from: 1 }).pipe(toEither()));

const Stored = t.type({
  block: EvmBlock,
  after: Checkpoint,
  row: AlliumBlock,
  event: TxEvent,
  level: Level,
});
const stored = {
  block,
  after: checkpointOf(block),
  row: { number: 1, unknown_amount: 2n ** 70n },
  event: { amount: 2n ** 70n },
  level: { price: '1.10', size: '2' },
};
assert.ok(Stored.is(stored));
assert.deepEqual(
  decodeEither(Stored)(JSON.parse(JSON.stringify(Stored.encode(stored)))),
  E.right(stored),
);

const failureOf = async (request) => (await toTaskEither(request)()).left;
const codec = D.struct({ hash: D.number });
const fromSql = { ...stored.after, delivered: null, lastId: null };

console.log(
  JSON.stringify({
    chainId: await toTaskEither(eth.request('eth_chainId'))(),
    unknownMethod: (await failureOf(eth.request('eth_nothing'))).code,
    decoderField: (await failureOf(eth.request('eth_getBlockByNumber', [1, false], { codec })))
      .field,
    report: PathReporter.report(t.array(Level).decode([{ price: 1, size: '-1' }])),
    damaged: (await failureOf(() => eth.blocks({ from: { ...stored.after, hash: 1 } }))).message,
    tag: (await failureOf(() => eth.blocks({ from: 'finalized' }))).hint,
    resumedAt: (await firstValueFrom(eth.blocks({ from: fromSql }))).number,
    marked: parseJson('\uFEFF[1]'),
  }),
);
eth.close();
