import { watch } from '@millrace/support';
import { expect, test } from 'vitest';
import { ALICE, expectHeld, pay, setUp, txsOf } from '../fixtures/blockdaemon.js';

test('filtered transactions in an unreadable frame are fetched from REST', async () => {
  const lost = { ...pay(), id: '0xlost' };
  const omit = ({ id }: { id: string }) => id === lost.id;
  const { simulator, client, ready, gaps } = await setUp({ omit });
  const txs = watch(client.txs({ addresses: [ALICE] }));
  await ready(2);
  simulator.mine([pay()]);
  await txs.count(1);
  simulator.mine([lost]);
  for (const peer of simulator.peers) peer.send('{"method":"ubiquity.subscr');
  simulator.mine([pay()]);
  await expectHeld(txs, txsOf(simulator));
  expect(gaps()).toEqual([]);
});
