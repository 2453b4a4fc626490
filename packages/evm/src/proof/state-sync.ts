// Polygon applies deposits from Ethereum outside any transaction. Until PIP-74, its nodes showed
// their logs in a made-up last transaction, which is in neither the receipts trie nor the bloom.
import { keccak_256 } from '@noble/hashes/sha3.js';
import { bytesToHex, concatBytes, hexToBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import type { ProvenHeader } from './header.js';

/** Polygon's `extraData` has at least 32 free bytes and a signature. Ethereum allows 32 in all. */
const SEALED_EXTRA_DATA_BYTES = 97;

/**
 * The hash that Polygon's nodes give to that transaction, which no real one can have. It is
 * `undefined` for a header that cannot be Polygon's.
 */
export function stateSyncHash({ number, hash, extraData }: ProvenHeader): string | undefined {
  if (extraData.length < SEALED_EXTRA_DATA_BYTES) return undefined;
  const height = number.toString(16).padStart(16, '0');
  const key = concatBytes(utf8ToBytes('matic-bor-receipt-'), hexToBytes(height + hash.slice(2)));
  return `0x${bytesToHex(keccak_256(key))}`;
}
