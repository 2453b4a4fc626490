/**
 * A speed trick. Each `bigint` is an allocation, and collecting those is much of the cost of making
 * rows. So small ones, such as sizes, are made once and shared. To find them without making a
 * `bigint`, each long is read as two 32-bit words.
 *
 * `pnpm bench kdb-tricks` compares it with reading `values[index]`. For a million rows, `toRows`
 * takes 580 ms of CPU time with the trick, and 630 ms without.
 */
import { HOST_IS_LITTLE_ENDIAN } from '../ipc/byte-order.js';

/** Longs from 0 up to this are shared. */
const SHARED_BELOW = 65_536;
/** The null long has this high word, and a low word of 0. */
const NULL_HIGH_WORD = -2_147_483_648;

let sharedLongs: (bigint | undefined)[] | undefined;

/** Reads longs by index, a null as `null`. */
export function longReader(values: BigInt64Array): (index: number) => bigint | null {
  sharedLongs ??= new Array<bigint | undefined>(SHARED_BELOW).fill(undefined);
  const shared = sharedLongs;
  const words = new Int32Array(values.buffer, values.byteOffset, values.length * 2);
  const lowOffset = HOST_IS_LITTLE_ENDIAN ? 0 : 1;
  const highOffset = 1 - lowOffset;
  return (index) => {
    const low = words[index * 2 + lowOffset] as number;
    const high = words[index * 2 + highOffset] as number;
    if (high === 0 && low >= 0 && low < SHARED_BELOW) {
      shared[low] ??= BigInt(low);
      return shared[low];
    }
    if (high === NULL_HIGH_WORD && low === 0) return null;
    return values[index] as bigint;
  };
}
