// What all the logs of a block must look like. Some chains break these rules by design, so a
// failed check is a reason to ask another way, and no more than that.
import type { EvmHeader, RpcLog } from '../records.js';

/** Some chains fill every bloom with ones, which says nothing. */
const FULL_BLOOM = /^0xf*$/i;
/** A block with no more bloom bits and gas than these is cheap to fetch whole. */
const FEW_LOGS_BITS = 48;
const FEW_LOGS_GAS = 2_000_000;
/** How many bits are set in each hex digit, from 0 to f. */
const BITS_IN_DIGIT = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];

/** How many bits are set in a block's bloom. A bloom that says nothing counts as empty. */
export function countBloomBits({ logsBloom = '0x' }: EvmHeader): number {
  if (FULL_BLOOM.test(logsBloom)) return 0;
  let count = 0;
  for (let index = 2; index < logsBloom.length; index++) {
    const digit = logsBloom.charAt(index);
    if (digit !== '0') count += Number(BITS_IN_DIGIT[parseInt(digit, 16)]);
  }
  return count;
}

/** Whether a block has logs, but only about as many as a few transfers leave. */
export function hasFewLogs(header: EvmHeader): boolean {
  if ((header.gasUsed ?? 0) > FEW_LOGS_GAS) return false;
  const bits = countBloomBits(header);
  return bits > 0 && bits <= FEW_LOGS_BITS;
}

/** Each address and topic sets at most three bits, so a bloom with more has logs that are not here. */
function explainsBloom(header: EvmHeader, logs: readonly RpcLog[]): boolean {
  const values = new Set(logs.flatMap(({ address, topics }) => [address, ...topics]));
  return countBloomBits(header) <= 3 * values.size;
}

/** Whether these, in order, can be all the logs of this block. */
export function looksWhole(header: EvmHeader, logs: readonly RpcLog[]): boolean {
  return logs.every(({ logIndex }, index) => logIndex === index) && explainsBloom(header, logs);
}
