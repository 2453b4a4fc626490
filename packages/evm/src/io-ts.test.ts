import { deployToken, roundTrip, startAnvil } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { PathReporter } from 'io-ts/lib/PathReporter.js';
import { firstValueFrom } from 'rxjs';
import { expect, it } from 'vitest';
import { checkpointOf, createEvm } from './index.js';
import * as types from './io-ts.js';

it("knows a real node's records, and reads them back from JSON", async () => {
  const anvil = owned(await startAnvil());
  const token = await deployToken(anvil);
  await token.transfer(token.accounts[1]!, 10n ** 18n);
  const eth = owned(createEvm({ url: anvil.url }));
  const [block, tx, log] = await Promise.all([
    firstValueFrom(eth.blocks({ from: 1 })),
    firstValueFrom(eth.txs({ from: 2, receipts: true })),
    firstValueFrom(eth.logs({ from: 1 })),
  ]);

  expect(roundTrip(types.EvmBlock, block)).toEqual(block);
  expect(roundTrip(types.EvmTransactionWithReceipt, tx)).toEqual(tx);
  expect(roundTrip(types.EvmLog, log)).toEqual(log);
  expect(roundTrip(types.Checkpoint, checkpointOf(log))).toEqual(checkpointOf(log));
  expect(types.EvmTransaction.is(tx)).toBe(true);
  expect(types.EvmTransaction.is({ ...tx, blockNumber: null })).toBe(false);
  expect(types.RpcTransaction.is({ ...tx, blockNumber: null })).toBe(true);

  const raw = await anvil.rpc('eth_getTransactionReceipt', tx.hash);
  expect(types.RpcReceipt.is(raw)).toBe(false);
  expect(roundTrip(types.RpcReceipt, raw)).toEqual(tx.receipt);
});

it('takes the checkpoints that `from` takes, and names a damaged field', () => {
  const whole = { version: 1, number: 5, hash: '0x5', ancestors: [[4, '0x4']] };
  const report = (input) => PathReporter.report(types.Checkpoint.decode(input));
  expect(roundTrip(types.Checkpoint, { ...whole, lastId: null })).toStrictEqual(whole);
  expect(types.Checkpoint.is({ ...whole, lastId: null })).toBe(false);
  expect(report({ ...whole, ancestors: [[6, '0x6']] })).toEqual(['ancestors: missing or damaged']);
  expect(report({ ...whole, version: 2 })).toEqual(['version: of a newer Millrace']);
  expect(report(5)).toEqual(['expected an object, got 5']);
});
