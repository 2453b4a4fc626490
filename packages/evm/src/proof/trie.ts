// The root of a Merkle Patricia trie (Ethereum's yellow paper, appendix D). All entries are known
// at the start and nothing is ever looked up, so each node is built once and none is stored.
import { RLP, type NestedUint8Array } from '@ethereumjs/rlp';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';

interface Entry {
  /** The key, one hex digit for each step down the trie. */
  readonly path: string;
  readonly value: Uint8Array;
}

type TrieNode = Uint8Array | NestedUint8Array;

const EMPTY = new Uint8Array();
const HASH_BYTES = 32;
const DIGITS = '0123456789abcdef'.split('');

/** The "hex-prefix" encoding, whose first digit tells the kind of node and an odd length. */
function packPath(path: string, kind: 'extension' | 'leaf'): Uint8Array {
  const flag = kind === 'leaf' ? 2 : 0;
  const prefix = path.length % 2 ? `${flag + 1}` : `${flag}0`;
  return hexToBytes(prefix + path);
}

/** A parent holds a small child itself, and the hash of any other. */
function referenceTo(node: TrieNode): TrieNode {
  const encoded = RLP.encode(node);
  return encoded.length < HASH_BYTES ? node : keccak_256(encoded);
}

/** The node for entries whose paths agree on their first `depth` digits. */
function buildNode(entries: readonly Entry[], depth: number): TrieNode {
  const [first] = entries;
  if (!first) return EMPTY;
  if (entries.length === 1) return [packPath(first.path.slice(depth), 'leaf'), first.value];

  let fork = depth;
  while (entries.every(({ path }) => path[fork] === first.path[fork])) fork++;
  if (fork > depth) {
    const sharedPath = packPath(first.path.slice(depth, fork), 'extension');
    return [sharedPath, referenceTo(buildNode(entries, fork))];
  }

  const children = DIGITS.map((digit) => {
    const below = entries.filter(({ path }) => path[depth] === digit);
    return referenceTo(buildNode(below, depth + 1));
  });
  // No RLP encoding is the start of another, so no key ends at a branch and its value is empty.
  return [...children, EMPTY];
}

/** The root of the trie that holds each value under the RLP encoding of its index. */
export function orderedTrieRoot(values: readonly Uint8Array[]): string {
  const entries = values.map((value, index) => ({ path: bytesToHex(RLP.encode(index)), value }));
  return `0x${bytesToHex(keccak_256(RLP.encode(buildNode(entries, 0))))}`;
}
