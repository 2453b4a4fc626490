import { createHash } from 'node:crypto';
import { TRANSFER_TOPIC } from '@millrace/support';

export const TRANSFERS = Number(process.env.TRANSFERS ?? 1_000_000);
export const TOKEN = '0xa0b86991c6218b36c1d19d4a2e9eb0ce3606eb48';
export const ERC20 = [
  'event Transfer(address indexed from, address indexed to, uint256 value)',
] as const;

export interface Transfer {
  readonly height: number;
  readonly logIndex: number;
  readonly transactionHash: string;
  readonly from: string;
  readonly to: string;
  readonly value: bigint;
}

const digest = (text: string): string => createHash('sha256').update(text).digest('hex');
const word = (digits: string): string => `0x${digits.padStart(64, '0')}`;

export const hex = (value: number): string => `0x${value.toString(16)}`;
export const blockHash = (height: number): string => word(height.toString(16));
export const timestampOf = (height: number): number => 1_700_000_000 + 12 * height;

/** The same transfers each time, from block 1 on. A block holds 100 on average, as USDC's do. */
export function* blocksOfTransfers(): Iterable<Transfer[]> {
  let left = TRANSFERS;
  for (let height = 1; left > 0; height++) {
    const count = Math.min(left, 50 + ((height * 37) % 101));
    left -= count;
    yield Array.from({ length: count }, (_, logIndex) => {
      const hash = digest(`${height} ${logIndex}`);
      const parties = digest(`${logIndex} of ${height}`);
      return {
        height,
        logIndex,
        transactionHash: `0x${hash}`,
        from: `0x${parties.slice(0, 40)}`,
        to: `0x${parties.slice(-40)}`,
        value: BigInt(`0x${hash.slice(0, 18)}`),
      };
    });
  }
}

export function toLog({ height, logIndex, transactionHash, from, to, value }: Transfer): object {
  return {
    address: TOKEN,
    topics: [TRANSFER_TOPIC, word(from.slice(2)), word(to.slice(2))],
    data: word(value.toString(16)),
    blockHash: blockHash(height),
    blockNumber: hex(height),
    blockTimestamp: hex(timestampOf(height)),
    transactionHash,
    transactionIndex: hex(logIndex),
    logIndex: hex(logIndex),
    removed: false,
  };
}
