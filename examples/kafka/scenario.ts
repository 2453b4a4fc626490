import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { createRelayClient } from '@millrace/relay/client';
import {
  deployToken,
  type Own,
  startAnvil,
  watch,
  type Watched,
  withResources,
} from '@millrace/support';
import { startMockCluster } from './mock-cluster.js';
import { run, type Running } from './processes.js';
import type { relay } from './relay.js';
import type { Transfer } from './shared.js';

export interface Outcome {
  /** What each account holds, by the node's `balanceOf`. */
  readonly node: Record<string, bigint>;
  /** The same, by what one client of each relay was sent. */
  readonly clients: { balances: Record<string, bigint>; reverts: number }[];
}

/** Delivery is at least once, so a client keeps a set of transfers rather than running sums. */
function balancesOf(transfers: readonly Transfer[], accounts: string[]): Record<string, bigint> {
  const standing = new Map<string, Transfer>();
  for (const transfer of transfers) {
    if (transfer.reverted) standing.delete(transfer.id);
    else standing.set(transfer.id, transfer);
  }
  const balances = Object.fromEntries(accounts.map((account) => [account, 0n]));
  for (const { from, to, value } of standing.values()) {
    if (from in balances) balances[from] = (balances[from] ?? 0n) - value;
    balances[to] = (balances[to] ?? 0n) + value;
  }
  return balances;
}

/** anvil → ingester → Kafka → two workers → Kafka → two relays → clients, through two reorgs. */
export function runScenario(say: (line: string) => void): Promise<Outcome> {
  return withResources((own) => play(say, own));
}

async function play(say: (line: string) => void, own: Own): Promise<Outcome> {
  const { brokers } = own(await startMockCluster());
  const anvil = own(await startAnvil());
  const token = await deployToken(anvil);
  const accounts = token.accounts.slice(0, 6);
  const env = {
    KAFKA_BROKERS: brokers.join(),
    KAFKA_IS_MOCK: '1',
    RPC_URL: anvil.url,
    FIRST_BLOCK: '0',
    PORT: '0',
  };
  const start = (role: string, more = {}): Running =>
    own(run(new URL(`${role}.ts`, import.meta.url), { ...env, ...more }));

  async function startClient(name: string): Promise<Watched<Transfer>> {
    const url = await start('relay', { RELAY_NAME: name }).line();
    const client = own(createRelayClient<typeof relay>({ url }));
    const transfers = watch(client.stream('transfers'));
    await watch(client.upstreamStatus('transfers')).until((all) => all.at(-1)?.state === 'open');
    return transfers;
  }

  let amount = 10n ** 20n;
  function nextTransfer(): [to: string, amount: bigint] {
    amount++;
    return [accounts[1 + Number(amount % 5n)] ?? '', amount];
  }
  async function mine(count: number): Promise<void> {
    for (let mined = 0; mined < count; mined++) await token.transfer(...nextTransfer());
  }
  function reorg(depth: number): Promise<unknown> {
    const branch = Array.from({ length: depth }, (_, at) => [
      token.transferCall(...nextTransfer()),
      at,
    ]);
    return anvil.rpc('anvil_reorg', depth, branch);
  }

  say('Starting two workers and two relays on a mock Kafka cluster');
  start('worker');
  start('worker');
  const clients = await Promise.all(['a', 'b'].map(startClient));
  const changes = (all: Transfer[]): number =>
    new Set(all.map(({ id, reverted }) => `${id} ${String(reverted)}`)).size;
  const delivered = (count: number): Promise<unknown> =>
    Promise.all(clients.map(({ until }) => until((all) => changes(all) >= count)));

  say('Starting the ingester, and mining 10 transfers');
  const ingester = start('ingester');
  await mine(10);
  await delivered(11);

  say('A reorg replaces 3 blocks');
  await reorg(3);
  await mine(1);
  await delivered(18);

  say('The ingester is killed. While it is down, a reorg replaces 2 blocks and 5 more are mined');
  await ingester.close();
  await reorg(2);
  await mine(5);
  start('ingester');

  const held = await Promise.all(
    accounts.map(async (it) => [it, await token.balanceOf(it)] as const),
  );
  const node = Object.fromEntries(held);
  const agrees = (all: Transfer[]): boolean => isDeepStrictEqual(balancesOf(all, accounts), node);
  const deadline = sleep(45_000, undefined, { ref: false });
  await Promise.race([Promise.all(clients.map(({ until }) => until(agrees))), deadline]);
  return {
    node,
    clients: clients.map(({ values }) => ({
      balances: balancesOf(values, accounts),
      reverts: changes(values.filter(({ reverted }) => reverted)),
    })),
  };
}
