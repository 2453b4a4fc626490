import { keccak_256 } from '@noble/hashes/sha3';
import { readBytes, readObject } from './fields.js';

const BLOOM_BYTES = 256;

/** A value sets three of a bloom's 2,048 bits, which the first six bytes of its hash choose. */
function isInBloom(bloom: Uint8Array, value: string): boolean {
  const hash = keccak_256(readBytes(value, 'filter'));
  return [0, 2, 4].every((index) => {
    const bit = (((hash[index] as number) << 8) | (hash[index + 1] as number)) & 2047;
    const byte = bloom[BLOOM_BYTES - 1 - (bit >> 3)] ?? 0;
    return (byte & (1 << (bit & 7))) !== 0;
  });
}

export function mayHaveLog(header: unknown, choices: readonly (readonly string[])[]): boolean {
  const bloom = readBytes(readObject(header, 'header').logsBloom, 'header.logsBloom');
  if (bloom.every((byte) => byte === 0)) return false;
  return choices.every((values) => values.some((value) => isInBloom(bloom, value)));
}
