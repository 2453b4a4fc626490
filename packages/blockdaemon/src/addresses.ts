import { keccak_256 } from '@noble/hashes/sha3.js';

/** Case means nothing in hex or in single-case encodings, but tells base58 addresses apart. */
export function addressKey(address: string): string {
  if (address.startsWith('0x')) return address.toLowerCase();
  const bare = address.replace(/^(bitcoincash|bchtest):/i, '');
  return /^0X/.test(bare) || !/[a-z]/.test(bare) ? bare.toLowerCase() : bare;
}

/** EIP-55. */
function withChecksum(address: string): string {
  const digits = address.slice(2).toLowerCase();
  const hash = keccak_256(new TextEncoder().encode(digits));
  const isUpper = (at: number): boolean => !!((hash[at >> 1] ?? 0) & (at % 2 ? 0x08 : 0x80));
  return `0x${digits.replace(/[a-f]/g, (c, at: number) => (isUpper(at) ? c.toUpperCase() : c))}`;
}

/**
 * An address as it was given and as the service writes it. The socket may compare them exactly,
 * and would then stay silent about transactions that backfill finds.
 */
export function spellingsOf(address: string): string[] {
  if (/^0x[\da-f]{40}$/i.test(address)) return [address, withChecksum(address)];
  const cash = /^(?:bitcoincash|bchtest):(.+)/i.exec(address)?.[1];
  if (cash) return [address, cash.toLowerCase()];
  return /^(BC|TB|LTC|TLTC)1[A-Z\d]+$/.test(address) ? [address, address.toLowerCase()] : [address];
}
