import { keccak_256 } from '@noble/hashes/sha3.js';
import { readBytes, readObject } from './fields.js';

const BLOOM_BYTES = 256;
const BLOOM_BITS = 8 * BLOOM_BYTES;

/** Bits are counted from the low end of the bloom's last byte. */
function hasBit(bloom: Uint8Array, bit: number): boolean {
  const byte = bloom[BLOOM_BYTES - 1 - Math.floor(bit / 8)] ?? 0;
  const mask = 1 << (bit % 8);
  return (byte & mask) !== 0;
}

/** A value sets three of a bloom's 2,048 bits, which the first six bytes of its hash choose. */
function isInBloom(bloom: Uint8Array, value: string): boolean {
  const hash = keccak_256(readBytes(value, 'filter'));
  const view = new DataView(hash.buffer, hash.byteOffset);
  return [0, 2, 4].every((offset) => hasBit(bloom, view.getUint16(offset) % BLOOM_BITS));
}

/** Whether a header's bloom allows for a log that has one value from each of the lists. */
export function mayHaveLog(header: unknown, choices: readonly (readonly string[])[]): boolean {
  const bloom = readBytes(readObject(header, 'header').logsBloom, 'header.logsBloom');
  if (bloom.every((byte) => byte === 0)) return false;
  return choices.every((values) => values.some((value) => isInBloom(bloom, value)));
}
