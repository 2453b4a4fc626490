import { iterate } from '@millrace/core';
import { checkpointOf, createEvm, type EvmLog, isRollback, type Rollback } from '@millrace/evm';
import { type Change, openStore } from './store.js';

const TRANSFER = '0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef';

const [url, address, firstHeight = '0', path = 'transfers.jsonl'] = process.argv.slice(2);
if (!url || !address) {
  console.error('Usage: main.ts <socket URL> <token address> [first height] [journal file]');
  process.exit(2);
}

function changeOf(log: EvmLog | Rollback): Change {
  if (isRollback(log)) return { undoFrom: log.from };
  if (log.reverted) return { undo: true };
  const [from = '', to = ''] = log.topics.slice(1).map((topic) => `0x${topic.slice(-40)}`);
  return { add: { height: log.blockNumber, from, to, amount: BigInt(log.data) } };
}

const store = openStore(path);
const eth = createEvm({ url });
eth.notices$.subscribe(({ message }) => console.error(message));

const from = store.checkpoint() ?? Number(firstHeight);
for await (const log of iterate(eth.logs({ address, topics: [TRANSFER], from }))) {
  const change = changeOf(log);
  const checkpoint = checkpointOf(log);
  store.save(change, checkpoint);
  const what = 'add' in change ? `${change.add.amount} to ${change.add.to}` : 'undone';
  console.log(`${checkpoint.number} ${checkpoint.hash} ${what}`);
}
