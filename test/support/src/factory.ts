import type { Anvil } from './anvil.js';
import { assemble, deployment, word } from './assemble.js';

export const FACTORY_ABI = [
  'event PairCreated(address indexed token0, address indexed token1, address pair, uint256 count)',
] as const;

export const PAIR_ABI = [
  'event Sync(uint112 reserve0, uint112 reserve1)',
  'event Swap(address indexed sender, uint256 amount0In, uint256 amount1In, uint256 amount0Out, uint256 amount1Out, address indexed to)',
] as const;

/** The hashes of those signatures, which are Uniswap V2's. */
const PAIR_CREATED = '0x0d3648bd0f6ba80134a33ba9275ac585d9d315f0ad8355cddefde31afa28d0e9';
const SYNC = '0x1c411e9a96e071241c2f21f7726b17ae89e3cab4c78be50e062b03a9fffbbad1';
const SWAP = '0xd78ad95fa46c994b6551d0da85fc275fe613ce37657fb8d5e3d130840159d822';

/** Any call swaps the amount in its first word: it adds that to the reserve, then emits twice. */
const PAIR_RUNTIME = assemble(`
  0 calldataload 0 sload add 0 sstore
  0 sload 0 mstore ${SYNC} 64 0 log1
  0 calldataload 0 mstore caller caller ${SWAP} 128 0 log3`);

/** A new pair emits an empty Sync, which therefore comes before the factory's PairCreated. */
const PAIR = deployment(`${SYNC} 64 0 log1`, PAIR_RUNTIME);

/** Listed pairs have addresses that count up from here, and no code. */
const FIRST_LISTED = 0xfan << 152n;

/** Counts a pair, whose address is in the first word of memory, and emits its PairCreated. */
const ANNOUNCE = `
  0 sload 1 add 0 sstore 0 sload 32 mstore
  0 sload 1 add 0 sload ${PAIR_CREATED} 64 0 log3`;

/** With no input it deploys a pair. Given a number, it lists that many without deploying them. */
const FACTORY_RUNTIME =
  assemble(`
    0 calldataload @list jumpi
    ${PAIR.length / 2} @pair 1 add 0 codecopy ${PAIR.length / 2} 0 0 create 0 mstore
    ${ANNOUNCE} stop
    list:
    0 sload ${FIRST_LISTED} add 0 mstore ${ANNOUNCE}
    64 mload 1 add 64 mstore 0 calldataload 64 mload lt @list jumpi stop
    pair:`) + PAIR;

/** Each `…Call` is a transaction for `eth_sendTransaction` or `anvil_reorg`, from the first account. */
export interface Factory {
  readonly address: string;
  readonly accounts: readonly string[];
  readonly createPairCall: () => object;
  readonly swapCall: (pair: string, amount: bigint) => object;
  /** Sends it, waits until it is mined, and gives the pair's address. */
  readonly createPair: () => Promise<string>;
  /** Sends it, and waits until it is mined. */
  readonly swap: (pair: string, amount: bigint) => Promise<void>;
  /** Emits that many PairCreated cheaply, for pairs that have no code. It needs 3,000 gas for each. */
  readonly listPairsCall: (count: number) => object;
  /** For `anvil_setCode`, which brings a listed pair to life. */
  readonly pairCode: string;
}

/** Deploys a factory that emits what Uniswap V2's does, in the next block. */
export async function deployFactory({ rpc }: Anvil): Promise<Factory> {
  const accounts = await rpc<string[]>('eth_accounts');
  const [from] = accounts;
  const mine = (call: object): Promise<{ contractAddress: string; logs: { address: string }[] }> =>
    rpc('eth_sendTransactionSync', call);
  const deployed = await mine({ from, data: `0x${deployment('', FACTORY_RUNTIME)}` });
  const address = deployed.contractAddress;

  const createPairCall = (): object => ({ from, to: address, gas: '0x80000' });
  const swapCall = (pair: string, amount: bigint): object => ({
    from,
    to: pair,
    gas: '0x20000',
    data: `0x${word(amount)}`,
  });
  return {
    address,
    accounts,
    createPairCall,
    swapCall,
    async createPair() {
      const [firstSync] = (await mine(createPairCall())).logs;
      if (!firstSync) throw new Error('The pair was not created');
      return firstSync.address;
    },
    async swap(pair, amount) {
      await mine(swapCall(pair, amount));
    },
    listPairsCall: (count) => ({
      from,
      to: address,
      gas: `0x${(100_000 + count * 3000).toString(16)}`,
      data: `0x${word(count)}`,
    }),
    pairCode: `0x${PAIR_RUNTIME}`,
  };
}
