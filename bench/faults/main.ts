// Runs every client through every fault, and prints what each delivered.
import { setTimeout as sleep } from 'node:timers/promises';
import { deployToken, startAnvil } from '@millrace/support';
import { startFaultProxy } from '@millrace/testing';
import type { Hex } from 'viem';
import { CLIENTS } from './clients.js';
import { createTally, idIn, KINDS } from './tally.js';

const BLOCK_MS = 300;
/** Time to recover in, more than twice what any of these clients takes to notice silence. */
const RECOVERY_MS = 65_000;

interface Scenario {
  readonly name: string;
  readonly fault?: 'refuse' | 'silence';
  readonly hasReorg?: boolean;
}

const SCENARIOS: Scenario[] = [
  { name: 'A cut', fault: 'refuse' },
  { name: 'A silent link', fault: 'silence' },
  { name: 'A 3-block reorg', hasReorg: true },
  { name: 'A 3-block reorg during a cut', fault: 'refuse', hasReorg: true },
];

/** 30 blocks of one transaction and one log each. The fault covers the middle ten. */
async function play({
  name,
  fault,
  hasReorg,
}: Scenario): Promise<{ text: string; isExact: boolean }> {
  const anvil = await startAnvil();
  const token = await deployToken(anvil);
  const proxy = await startFaultProxy({ target: anvil.url });
  const recipient = token.accounts[1] as string;
  let amount = 0n;
  /** No two transfers are alike, so that a reorg replaces each with another. */
  function nextAmount(): bigint {
    amount++;
    return amount;
  }
  async function mineTen(): Promise<void> {
    for (let mined = 0; mined < 10; mined++) {
      await token.transfer(recipient, nextAmount());
      await sleep(BLOCK_MS);
    }
  }

  const runs = Object.entries(CLIENTS).map(([client, start], index) => {
    const run = { client, errors: 0, ...createTally() };
    // viem shares one socket among equal URLs.
    const url = `${proxy.url.replace(/\/$/, '')}/?client=${index}`;
    start({
      url,
      address: token.address as Hex,
      deliver: run.deliver,
      onError: () => run.errors++,
    });
    return run;
  });
  await sleep(3000);
  await mineTen();
  if (fault) proxy[fault]();
  if (hasReorg) {
    const calls = [0, 1, 2].map((block) => [token.transferCall(recipient, nextAmount()), block]);
    await anvil.rpc('anvil_reorg', 3, calls);
  }
  await mineTen();
  proxy.restore();
  // Lets every client reconnect before the last ten, so that only the middle ones are at stake.
  await sleep(5000);
  await mineTen();
  await sleep(RECOVERY_MS);

  const logs = await anvil.rpc<{ blockHash: string; transactionHash: string }[]>('eth_getLogs', {
    fromBlock: '0x2',
  });
  const ids = logs.map((log) => idIn(log.blockHash, log.transactionHash));
  const canonical = { blocks: logs.map(({ blockHash }) => blockHash), txs: ids, logs: ids };
  // A poller may begin with the block that was already there, which is no fault.
  const [first] = await anvil.rpc<typeof logs>('eth_getLogs', { fromBlock: '0x1', toBlock: '0x1' });
  for (const { deliver } of runs) {
    deliver('blocks', String(first?.blockHash), true);
    for (const kind of ['txs', 'logs'] as const) {
      deliver(kind, idIn(first?.blockHash, first?.transactionHash), true);
    }
  }
  await anvil.close();

  const rows = runs.map(({ client, errors, score }) => {
    const cells = KINDS.map((kind) => Object.values(score(kind, canonical[kind])).join(' / '));
    return [client, ...cells, String(errors)];
  });
  const table = [[`${name}, ${logs.length} blocks`, ...KINDS, 'errors raised'], ...rows];
  return {
    text: table.map((row) => row.map((cell, at) => cell.padEnd(at ? 15 : 42)).join('')).join('\n'),
    isExact: rows
      .filter(([client]) => client?.startsWith('Millrace'))
      .every((row) => row.slice(1).join() === '0 / 0 / 0,0 / 0 / 0,0 / 0 / 0,0'),
  };
}

// Some of the clients leave rejections unhandled when a link drops.
let unhandled = 0;
process.on('unhandledRejection', () => unhandled++);

// viem logs each failed reconnect as a whole socket object.
console.error = () => undefined;

console.log('Each cell is missing / repeated / orphaned records. This takes about 90 s.\n');
const results = await Promise.all(SCENARIOS.map(play));
for (const { text } of results) console.log(`${text}\n`);
if (unhandled) console.log(`Unhandled rejections: ${unhandled}`);
// The peers keep sockets and timers that nothing closes.
process.exit(results.every(({ isExact }) => isExact) ? 0 : 1);
