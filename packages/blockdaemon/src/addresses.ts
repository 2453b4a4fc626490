import { keccak_256 } from '@noble/hashes/sha3.js';
import { bytesToHex } from '@noble/hashes/utils.js';

const EVM_ADDRESS = /^0x[\da-f]{40}$/i;
const PREFIXED_CASH_ADDRESS = /^(?:bitcoincash|bchtest):(.+)/i;
const UPPER_CASE_BECH32 = /^(BC|TB|LTC|TLTC)1[A-Z\d]+$/;

/**
 * Gives the same text for all spellings of an address. Case means nothing in hex or in single-case
 * encodings, but it tells base58 addresses apart.
 */
export function addressKey(address: string): string {
  if (address.startsWith('0x')) return address.toLowerCase();
  const bare = address.replace(/^(bitcoincash|bchtest):/i, '');
  const ignoresCase = bare.startsWith('0X') || !/[a-z]/.test(bare);
  return ignoresCase ? bare.toLowerCase() : bare;
}

/** By EIP-55, a letter is upper case where the address's hash has a digit of 8 or more. */
function withChecksum(address: string): string {
  const digits = address.slice(2).toLowerCase();
  const hash = bytesToHex(keccak_256(new TextEncoder().encode(digits)));
  const cased = digits.replace(/[a-f]/g, (letter, index: number) =>
    parseInt(hash.charAt(index), 16) >= 8 ? letter.toUpperCase() : letter,
  );
  return `0x${cased}`;
}

/**
 * An address as it was given and as the service writes it. The socket may compare them exactly,
 * and would then stay silent about transactions that backfill finds.
 */
export function spellingsOf(address: string): string[] {
  if (EVM_ADDRESS.test(address)) return [address, withChecksum(address)];
  const withoutPrefix = PREFIXED_CASH_ADDRESS.exec(address)?.[1];
  if (withoutPrefix) return [address, withoutPrefix.toLowerCase()];
  if (UPPER_CASE_BECH32.test(address)) return [address, address.toLowerCase()];
  return [address];
}
