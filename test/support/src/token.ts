import type { Anvil } from './anvil.js';

/** keccak256('Transfer(address,address,uint256)') */
export const TRANSFER_TOPIC = '0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef';
const SUPPLY = 10n ** 30n;

const OPCODES: Record<string, number> = {
  ...{ add: 0x01, sub: 0x03, lt: 0x10, eq: 0x14, shr: 0x1c, caller: 0x33, calldataload: 0x35 },
  ...{ codecopy: 0x39, mstore: 0x52, sload: 0x54, sstore: 0x55, jumpi: 0x57, log3: 0xa3 },
  ...{ return: 0xf3, revert: 0xfd },
};

const word = (value: bigint | number | string): string =>
  BigInt(value).toString(16).padStart(64, '0');

/** Numbers are pushed, `name:` marks a place and `@name` pushes it. This spares us a compiler. */
function assemble(source: string): string {
  const tokens = source.trim().split(/\s+/);
  const sizeOf = (token: string): number => (/^[\d@]/.test(token) ? 33 : 1);
  const placeOf = (label: string): number =>
    tokens.slice(0, tokens.indexOf(`${label}:`)).reduce((sum, token) => sum + sizeOf(token), 0);
  const encode = (token: string): string => {
    if (token.endsWith(':')) return '5b';
    if (sizeOf(token) > 1)
      return `7f${word(token.startsWith('@') ? placeOf(token.slice(1)) : token)}`;
    return (OPCODES[token] as number).toString(16).padStart(2, '0');
  };
  return tokens.map(encode).join('');
}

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

const CONSTRUCTOR = assemble(`
  ${SUPPLY} caller sstore ${SUPPLY} 0 mstore caller 0 ${TRANSFER_TOPIC} 32 0 log3
  ${RUNTIME.length / 2} @end 1 add 0 codecopy ${RUNTIME.length / 2} 0 return end:`);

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
  const mine = (call: object): Promise<{ contractAddress: string }> =>
    rpc('eth_sendTransactionSync', call);
  const { contractAddress: address } = await mine({ from, data: `0x${CONSTRUCTOR}${RUNTIME}` });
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
