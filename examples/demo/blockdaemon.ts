import { createBlockdaemon } from '@millrace/blockdaemon';
import type { Own } from '@millrace/support';
import {
  type SimulatedTransfer,
  startBlockdaemonSimulator,
  startFaultProxy,
} from '@millrace/testing';
import { heading, showBlock, showEvents, showTx, step } from './screen.js';
import { amountFor, pauseForReader, reaches } from './pacing.js';
import { store } from './store.js';
import { type Tally, tally } from './tally.js';

interface Tx {
  readonly id: string;
  readonly block_id?: string | undefined;
  readonly events: readonly { type?: string | undefined; amount?: bigint | undefined }[];
}

const amountOf = ({ events }: Tx): bigint =>
  events.find(({ type }) => type === 'transfer')?.amount ?? 0n;
const keyOf = (tx: Tx): string => [tx.block_id, tx.id, amountOf(tx)].join(' ');

/** Both faults at once, healed through the REST API. */
export async function showBlockdaemon(own: Own): Promise<Tally[]> {
  heading('2. Blockdaemon (simulator)', 'made-up data, not the live service');
  const simulator = own(await startBlockdaemonSimulator());
  const link = own(await startFaultProxy({ target: simulator.baseUrl }));

  const { apiKey } = simulator;
  const client = own(createBlockdaemon({ apiKey, protocol: 'ethereum', baseUrl: link.url }));
  const blocks = store(
    client.blocks$,
    (block) => block.id,
    (block) => showBlock(block.number, block.id, block.reverted),
  );
  const txs = store(client.txs$, keyOf, (tx) =>
    showTx(tx.block_number, tx.id, amountOf(tx), tx.reverted),
  );
  showEvents(client);

  let payments = 0;
  const source = `0x${'1'.repeat(40)}`;
  const destination = `0x${'2'.repeat(40)}`;
  function payment(): SimulatedTransfer[] {
    payments++;
    return [{ source, destination, amount: amountFor(payments) }];
  }

  function canonical(): { blocks: string[]; txs: string[] } {
    // The first block is older than the subscription.
    const chain = simulator.blocks().slice(1);
    return { blocks: chain.map(({ id }) => id), txs: chain.flatMap(({ txs }) => txs.map(keyOf)) };
  }

  async function caughtUp(): Promise<void> {
    await Promise.all([blocks.has(canonical().blocks.at(-1)), txs.has(canonical().txs.at(-1))]);
    await pauseForReader();
  }

  await simulator.subscribed(2);
  step('Two blocks arrive on the socket.');
  for (let count = 0; count < 2; count++) {
    simulator.mine(payment());
    await caughtUp();
  }

  step('A reorg during an outage: what the socket never sent comes from the REST API.');
  link.refuse();
  await reaches(client, 'reconnecting');
  simulator.reorg(1, [payment(), payment()]);
  await pauseForReader();
  link.restore();
  await caughtUp();

  return [
    tally('Blockdaemon simulator blocks', blocks.keys(), canonical().blocks),
    tally('Blockdaemon simulator transactions', txs.keys(), canonical().txs),
  ];
}
