import type { Anvil } from './anvil.js';
import { assemble, deployment, word } from './assemble.js';

/** keccak256('Transfer(address,address,uint256)') */
export const TRANSFER_TOPIC = '0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef';
const SUPPLY = 10n ** 30n;

/** `balanceOf(address)`, and `transfer(address,uint256)` for any other selector. */
const RUNTIME = assemble(`
  0 calldataload 224 shr 0x70a08231 eq @balanceOf jumpi
  36 calldataload caller sload lt @refuse jumpi
  36 calldataload caller sload sub caller sstore
  36 calldataload 4 calldataload sload add 4 calldataload sstore
  36 calldataload 0 mstore 4 calldataload caller ${TRANSFER_TOPIC} 32 0 log3
  1 0 mstore 32 0 return
  balanceOf: 4 calldataload sload 0 mstore 32 0 return
  refuse: 0 0 revert`);

const MINT = `${SUPPLY} caller sstore ${SUPPLY} 0 mstore caller 0 ${TRANSFER_TOPIC} 32 0 log3`;

export interface Token {
  readonly address: string;
  /** The node's accounts. The first holds the whole supply at the start. */
  readonly accounts: readonly string[];
  /** A transaction for `eth_sendTransaction` or `anvil_reorg`, from the first account. */
  readonly transferCall: (to: string, amount: bigint) => object;
  /** Sends it, and waits until it is mined. */
  readonly transfer: (to: string, amount: bigint) => Promise<void>;
  readonly balanceOf: (account: string) => Promise<bigint>;
}

/** Deploys a minimal ERC-20 token, which mints in block 1 of a fresh node. */
export async function deployToken({ rpc }: Anvil): Promise<Token> {
  const accounts = await rpc<string[]>('eth_accounts');
  const [from] = accounts;
  const isAnvil = /anvil/.test(await rpc<string>('web3_clientVersion'));
  /** Hardhat and Ganache have mined a transaction by the time that they answer, and anvil has not. */
  async function mine(call: object): Promise<{ contractAddress: string }> {
    if (isAnvil) return rpc('eth_sendTransactionSync', call);
    const hash = await rpc('eth_sendTransaction', { gas: '0x100000', ...call });
    return rpc('eth_getTransactionReceipt', hash);
  }
  const { contractAddress: address } = await mine({ from, data: `0x${deployment(MINT, RUNTIME)}` });
  const transferCall = (to: string, amount: bigint): object => ({
    from,
    to: address,
    gas: '0x20000',
    data: `0xa9059cbb${word(to)}${word(amount)}`,
  });
  return {
    address,
    accounts,
    transferCall,
    transfer: (to, amount) => mine(transferCall(to, amount)).then(() => undefined),
    balanceOf: async (account) =>
      BigInt(
        await rpc<string>(
          'eth_call',
          { to: address, data: `0x70a08231${word(account)}` },
          'latest',
        ),
      ),
  };
}
