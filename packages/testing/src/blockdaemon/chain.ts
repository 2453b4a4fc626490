/** The made-up chain behind the simulator, in the Universal API's own record shapes. */
import { createHash } from 'node:crypto';
import type { ChainFacts } from './protocols.js';

/** A transaction to mine: one transfer and its fee. */
export interface SimulatedTransfer {
  readonly source: string;
  readonly destination: string;
  readonly amount: bigint;
  /** A token's asset path. Default: the native coin. */
  readonly asset?: string | undefined;
  /** Default 21,000. */
  readonly fee?: bigint | undefined;
  /** Give the id of an orphaned transaction to mine it again. Default: a new one. */
  readonly id?: string | undefined;
}

/** A transaction as the service writes it. */
export interface SimulatedBlockdaemonTx {
  readonly id: string;
  readonly block_id: string;
  readonly block_number: number;
  readonly date: number;
  readonly status: string;
  readonly num_events: number;
  readonly meta: unknown;
  readonly events: readonly {
    readonly type: string;
    readonly denomination: string;
    readonly source?: string;
    readonly destination?: string;
    readonly amount: bigint;
  }[];
}

export interface SimulatedBlockdaemonBlock {
  readonly number: number;
  readonly id: string;
  readonly parent_id: string;
  readonly date: number;
  readonly num_txs: number;
  readonly txs: readonly SimulatedBlockdaemonTx[];
}

type Block = SimulatedBlockdaemonBlock;
type Tx = SimulatedBlockdaemonTx;

export interface SimulatedChain {
  /** The canonical chain, oldest first. */
  readonly blocks: Block[];
  readonly append: (transfers: readonly SimulatedTransfer[]) => Block;
}

const FIRST_DATE = 1_700_000_000;
const BLOCK_SECONDS = 12;

/** A block identifier is the block without its transactions. */
export function identifierOf({ txs, ...identifier }: Block): Omit<Block, 'txs'> {
  return identifier;
}

/** Addresses are compared exactly: the strictest reading of the documentation. */
export function involvesAddress(tx: Tx, addresses: readonly string[]): boolean {
  return tx.events.some(({ source = '', destination = '' }) =>
    [source, destination].some((address) => addresses.includes(address)),
  );
}

export function movesAsset(tx: Tx, assets: readonly string[], facts: ChainFacts): boolean {
  return tx.events.some(({ denomination }) =>
    assets.includes(denomination === facts.symbol ? facts.nativeAsset : denomination),
  );
}

/**
 * A chain that starts with one empty block at `firstHeight`. Its hashes are the same on each run.
 */
export function createChain(facts: ChainFacts, firstHeight: number): SimulatedChain {
  const blocks: Block[] = [];
  let hashCount = 0;

  function newHash(): string {
    const hash = createHash('sha256').update(`blockdaemon ${hashCount}`).digest('hex');
    hashCount++;
    return facts.hashPrefix + hash;
  }

  function eventsOf(id: string, date: number, transfer: SimulatedTransfer): Tx['events'] {
    const { source, destination, amount, asset, fee = 21_000n } = transfer;
    const common = {
      transaction_id: id,
      denomination: facts.symbol,
      decimals: facts.decimals,
      date,
      meta: null,
    };
    const paid = { ...common, id: `${id}-fee`, type: 'fee', amount: fee };
    const received = { ...common, id: `${id}-0`, destination, amount };
    if (!facts.utxo) {
      const denomination = asset ?? facts.symbol;
      const transferred = { ...received, type: 'transfer', source, denomination };
      return [{ ...paid, source }, transferred];
    }
    const script = (address: string): unknown => ({ addresses: [address], index: 0 });
    const spent = { ...common, id: `input-${newHash()}-0`, source, amount: amount + fee };
    const input = { ...spent, type: 'utxo_input', meta: script(source) };
    const output = { ...received, type: 'utxo_output', meta: script(destination) };
    return [paid, input, output];
  }

  function append(transfers: readonly SimulatedTransfer[]): Block {
    const number = firstHeight + blocks.length;
    const date = FIRST_DATE + blocks.length * BLOCK_SECONDS;
    const id = newHash();
    const txs = transfers.map((transfer, index): Tx => {
      const txId = transfer.id ?? newHash();
      const events = eventsOf(txId, date, transfer);
      return {
        id: txId,
        block_id: id,
        block_number: number,
        date,
        status: 'completed',
        num_events: events.length,
        meta: facts.utxo ? { index, vsize: 144 } : null,
        events,
      };
    });
    const parent_id = blocks.at(-1)?.id ?? newHash();
    const block = { number, id, parent_id, date, num_txs: txs.length, txs };
    blocks.push(block);
    return block;
  }

  append([]);
  return { blocks, append };
}
