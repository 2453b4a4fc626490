import { createEvm } from '@millrace/evm';
import { type Own, startAnvil } from '@millrace/support';
import { startFaultProxy } from '@millrace/testing';
import { heading, showBlock, showEvents, showTx, step } from './screen.js';
import { amountFor, pauseForReader, reaches } from './pacing.js';
import { store } from './store.js';
import { type Tally, tally } from './tally.js';

interface NodeBlock {
  readonly hash: string;
  readonly transactions: readonly { readonly hash: string; readonly value: string }[];
}

/** A real node behind a link that breaks. */
export async function showEthereum(own: Own): Promise<Tally[]> {
  heading('1. Ethereum', 'a real anvil node, behind a proxy that can break the link');
  const node = own(await startAnvil('--no-mining'));
  const link = own(await startFaultProxy({ target: node.url }));

  // This is all the client code there is. The rest makes trouble and checks the result.
  const eth = own(createEvm({ url: link.url }));
  const blocks = store(
    eth.blocks({ from: 1 }),
    (block) => block.hash,
    (block) => showBlock(block.number, block.hash, block.reverted),
  );
  const txs = store(
    eth.txs({ from: 1 }),
    (tx) => `${tx.blockHash} ${tx.hash} ${tx.value}`,
    (tx) => showTx(tx.blockNumber, tx.hash, tx.value, tx.reverted),
  );
  showEvents(eth);

  const [from, to] = await node.rpc<string[]>('eth_accounts');
  let payments = 0;
  function payment(): object {
    payments++;
    return { from, to, value: `0x${amountFor(payments).toString(16)}` };
  }

  async function mine(): Promise<void> {
    await node.rpc('eth_sendTransaction', payment());
    await node.rpc('evm_mine');
  }

  /** The chain as the node itself tells it, over HTTP and past the proxy. */
  async function canonical(): Promise<{ blocks: string[]; txs: string[] }> {
    const length = Number(await node.rpc('eth_blockNumber'));
    const chain = await Promise.all(
      Array.from({ length }, (_, index) =>
        node.rpc<NodeBlock>('eth_getBlockByNumber', `0x${(index + 1).toString(16)}`, true),
      ),
    );
    return {
      blocks: chain.map(({ hash }) => hash),
      txs: chain.flatMap(({ hash, transactions }) =>
        transactions.map((tx) => `${hash} ${tx.hash} ${BigInt(tx.value)}`),
      ),
    };
  }

  async function caughtUp(): Promise<void> {
    const chain = await canonical();
    await Promise.all([blocks.has(chain.blocks.at(-1)), txs.has(chain.txs.at(-1))]);
    await pauseForReader();
  }

  await reaches(eth, 'open');
  step('Three payments are mined. Amounts are bigints, exact to the last wei.');
  for (let count = 0; count < 3; count++) {
    await mine();
    await caughtUp();
  }

  step('Outage: the link is cut, and three more are mined while it is down.');
  link.refuse();
  await reaches(eth, 'reconnecting');
  for (let count = 0; count < 3; count++) await mine();
  await pauseForReader();
  link.restore();
  await caughtUp();

  step('Reorg: the node replaces its last two blocks.');
  await node.rpc('anvil_reorg', 2, [
    [payment(), 0],
    [payment(), 1],
  ]);
  await caughtUp();

  const chain = await canonical();
  return [
    tally('anvil blocks', blocks.keys(), chain.blocks),
    tally('anvil transactions', txs.keys(), chain.txs),
  ];
}
