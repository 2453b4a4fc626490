// Checks that a block header hashes to its own hash, so that its `receiptsRoot` and bloom can be
// trusted.
import { RLP } from '@ethereumjs/rlp';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { mismatch, unprovable } from './errors.js';
import { type Fields, readBytes, readHex, readObject, readQuantity } from './fields.js';

type Reader = (value: unknown, path: string) => Uint8Array | bigint;

/** What every header has had since the first block, in the order in which it is hashed. */
const ORIGINAL_FIELDS: Readonly<Record<string, Reader>> = {
  parentHash: readBytes,
  sha3Uncles: readBytes,
  miner: readBytes,
  stateRoot: readBytes,
  transactionsRoot: readBytes,
  receiptsRoot: readBytes,
  logsBloom: readBytes,
  difficulty: readQuantity,
  number: readQuantity,
  gasLimit: readQuantity,
  gasUsed: readQuantity,
  timestamp: readQuantity,
  extraData: readBytes,
  mixHash: readBytes,
  nonce: readBytes,
};

/** What forks have appended. OP Stack, Arbitrum and Polygon hash these and nothing of their own. */
const APPENDED_FIELDS: Readonly<Record<string, Reader>> = {
  // London
  baseFeePerGas: readQuantity,
  // Shanghai
  withdrawalsRoot: readBytes,
  // Cancun
  blobGasUsed: readQuantity,
  excessBlobGas: readQuantity,
  parentBeaconBlockRoot: readBytes,
  // Prague. Osaka appended nothing.
  requestsHash: readBytes,
  // Amsterdam
  blockAccessListHash: readBytes,
  slotNumber: readQuantity,
};

/** Chains that hash their headers in another way, each known by a field of its own. */
const FOREIGN_FIELDS: Readonly<Record<string, string>> = {
  extDataHash: 'Avalanche',
  l1BatchNumber: 'ZKsync',
  epoch: 'Sonic and Fantom',
  randomness: 'Celo before it became a rollup',
  bitcoinMergedMiningHeader: 'Rootstock',
  step: 'chains sealed by AuRa, such as Gnosis before its merge',
};

/** The parts of a header that its hash was found to cover. */
export interface ProvenHeader {
  readonly hash: string;
  readonly number: bigint;
  readonly timestamp: bigint;
  readonly receiptsRoot: string;
  readonly logsBloom: Uint8Array;
  readonly extraData: Uint8Array;
}

const missingFields = (header: Fields): string[] =>
  Object.keys(ORIGINAL_FIELDS).filter((name) => header[name] == null);

function hashesTo(header: Fields, hash: string): boolean {
  if (missingFields(header).length) return false;
  const read = ([name, reader]: [string, Reader]): Uint8Array | bigint =>
    reader(header[name], `header.${name}`);
  const original = Object.entries(ORIGINAL_FIELDS).map(read);
  const appended = Object.entries(APPENDED_FIELDS)
    .filter(([name]) => header[name] != null)
    .map(read);
  // Some nodes fill in fields of forks that came after the block, so shorter headers are tried too.
  // That is safe, as any match covers the original fields, and the proof uses no others.
  for (let count = appended.length; count >= 0; count--) {
    const encoded = RLP.encode([...original, ...appended.slice(0, count)]);
    if (`0x${bytesToHex(keccak_256(encoded))}` === hash) return true;
  }
  return false;
}

function explainFailure(header: Fields, number: bigint, hash: string): Error {
  const foreign = Object.entries(FOREIGN_FIELDS).find(([field]) => field in header);
  if (foreign) {
    const [field, chain] = foreign;
    return unprovable(`the headers of ${chain}: block ${number} has \`${field}\``);
  }
  const missing = missingFields(header);
  if (missing.length) {
    return mismatch(
      `The header of block ${number} lacks ${missing.join(', ')}, which its hash covers`,
    );
  }
  return mismatch(
    `The header of block ${number} does not hash to ${hash}`,
    "If every endpoint says the same, this chain's headers are not Ethereum's, and cannot be proved.",
  );
}

/** Holds a header against its own hash. */
export function proveHeader(raw: unknown): ProvenHeader {
  const header = readObject(raw, 'header');
  const hash = readHex(header.hash, 'header.hash');
  const number = readQuantity(header.number, 'header.number');
  if (!hashesTo(header, hash)) throw explainFailure(header, number, hash);
  return {
    hash,
    number,
    timestamp: readQuantity(header.timestamp, 'header.timestamp'),
    receiptsRoot: readHex(header.receiptsRoot, 'header.receiptsRoot'),
    logsBloom: readBytes(header.logsBloom, 'header.logsBloom'),
    extraData: readBytes(header.extraData, 'header.extraData'),
  };
}
