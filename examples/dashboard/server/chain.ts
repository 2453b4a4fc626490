import { startAnvil } from '@millrace/support';
import { exhaustMap, interval } from 'rxjs';

/** A real Ethereum node on which made-up accounts keep paying each other. */
export interface BusyChain {
  readonly url: string;
  readonly height: () => number;
  /** Replaces the newest blocks with others. */
  readonly reorg: (depth: number) => Promise<void>;
  readonly close: () => Promise<void>;
}

export const BLOCK_TIME_MS = 1000;
const ACCOUNTS = 24;
/** Anyone can put anything in a transaction, so the page must show it as text. */
const MEMOS = ['invoice 4471', 'rent', '<img src=x onerror=alert(1)>', 'payroll', 'gm', 'refund'];

const hex = (value: bigint): string => `0x${value.toString(16)}`;
const below = (limit: number): number => Math.floor(Math.random() * limit);
const nowInSeconds = (): number => Math.floor(Date.now() / 1000);

/** `history` blocks are mined at once, so that the page starts full. */
export async function startBusyChain(
  history: number,
  onError: (error: unknown) => void,
): Promise<BusyChain> {
  const startedAt = nowInSeconds() - history;
  const flags = `--no-mining --accounts ${ACCOUNTS} --balance 100000000 --prune-history 64`;
  const anvil = await startAnvil(...flags.split(' '), '--timestamp', String(startedAt));
  const accounts = await anvil.rpc<string[]>('eth_accounts');
  let height = 0;
  let batches = 0;

  function transfers(count: number): object[] {
    batches++;
    const first = below(ACCOUNTS);
    // Each comes from another account, so that no two compete for a nonce.
    return Array.from({ length: count }, (_, index) => {
      const isLarge = index === 0;
      const ether = isLarge ? 10 + Math.random() * 80 : Math.random() * 9;
      const memo = isLarge ? (MEMOS[batches % MEMOS.length] ?? '') : '';
      return {
        from: accounts[(first + index) % ACCOUNTS],
        to: accounts[below(ACCOUNTS)],
        value: hex(BigInt(Math.floor(ether * 1e9)) * 10n ** 9n + BigInt(below(1e9))),
        input: `0x${Buffer.from(memo).toString('hex')}`,
        gas: hex(30_000n),
      };
    });
  }

  async function mine(timestamp: number): Promise<void> {
    const count = Math.round(11 + 5 * Math.sin(height / 4) + 3 * Math.sin(height / 1.7)) + below(4);
    await Promise.all(transfers(count).map((tx) => anvil.rpc('eth_sendTransaction', tx)));
    const head = await anvil.rpc<{ timestamp: string }>('eth_getBlockByNumber', 'latest', false);
    await anvil.rpc('evm_mine', Math.max(timestamp, Number(head.timestamp)));
    height++;
  }

  // Mining and reorgs take turns.
  let lastTurn: Promise<unknown> = Promise.resolve();
  function inTurn(work: () => Promise<unknown>): Promise<void> {
    const done = lastTurn.then(work).then(() => undefined);
    lastTurn = done.catch(() => undefined);
    return done;
  }

  while (height < history) await mine(startedAt + height + 1);
  const miner = interval(BLOCK_TIME_MS)
    .pipe(exhaustMap(() => inTurn(() => mine(nowInSeconds())).catch(onError)))
    .subscribe();

  return {
    url: anvil.url,
    height: () => height,
    reorg(depth) {
      const branch = Array.from({ length: depth }, (_, block) =>
        transfers(3 + below(4)).map((tx) => [tx, block]),
      );
      return inTurn(() => anvil.rpc('anvil_reorg', depth, branch.flat()));
    },
    async close() {
      miner.unsubscribe();
      await lastTurn;
      await anvil.close();
    },
  };
}
