import { HOST_IS_LITTLE } from '../ipc/byte-order.js';
import { INT_MAX } from './types.js';

const SMALL_BITS = 16;

let small: (bigint | undefined)[] | undefined;

/**
 * Reads longs by index, a null as `null`. Each `bigint` is an allocation, and collecting those is
 * much of the cost of making rows, so small ones such as sizes are shared.
 */
export function longReader(values: BigInt64Array): (index: number) => bigint | null {
  const known = (small ??= new Array<bigint | undefined>(1 << SMALL_BITS).fill(undefined));
  const words = new Int32Array(values.buffer, values.byteOffset, values.length * 2);
  const [lowAt, highAt] = HOST_IS_LITTLE ? [0, 1] : [1, 0];
  return (index) => {
    const low = words[index * 2 + lowAt] as number;
    const high = words[index * 2 + highAt] as number;
    if (high === 0 && low >>> SMALL_BITS === 0) return (known[low] ??= BigInt(low));
    return low === 0 && high < -INT_MAX ? null : (values[index] as bigint);
  };
}
