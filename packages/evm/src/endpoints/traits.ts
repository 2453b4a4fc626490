import type { BlockLink } from '@millrace/chain';
import { type AdaptiveLimit, createAdaptiveLimit } from './adaptive-limit.js';

const MAX_SPAN = 100_000;
/** The default of go-ethereum, and of most nodes that have such a limit. */
const USUAL_FILTER_VALUES = 1000;
const REMEMBERED_HASHES = 512;

/** What has been learned of one server. */
export interface Traits {
  /** Counts its connections. Each may lead to another server. */
  connections: number;
  /** Where it last said that its head is. */
  height: number;
  /** The newest blocks that it has shown, and so has. */
  readonly shownHashes: Set<string>;
  /** Methods that it has said it does not have. */
  readonly lackedMethods: Set<string>;
  /** The most blocks in one `eth_getLogs`. */
  readonly span: AdaptiveLimit;
  /** The most addresses, or topics of one position, in one filter. */
  maxFilterValues: number;
  /** The most logs that it allows in one reply, if it has said. */
  maxLogs: number;
  /** The most logs that it has given in one reply. Any smaller reply was not cut. */
  largestReply: number;
  /** The size of the last reply for one block that was checked and found whole. */
  wholeBlockReply: number;
  /** The number of logs at which it cuts replies without a word. */
  replyCap: number;
  /** It has pruned something below this height. */
  historyFrom: number;
  /** When it first said so, unless that was long ago. */
  prunedAt: number;
  /** Whether it has given the logs of an orphan among those of a range. */
  keepsOrphans: boolean;
  /** It had logs from this height up, at this time. */
  logsSeen: { readonly height: number; readonly at: number };
  /** Whether it has said that a height has no block. */
  skipsHeights: boolean;
}

export function createTraits(): Traits {
  return {
    connections: 0,
    height: -1,
    shownHashes: new Set(),
    lackedMethods: new Set(),
    span: createAdaptiveLimit(MAX_SPAN),
    maxFilterValues: USUAL_FILTER_VALUES,
    maxLogs: Infinity,
    largestReply: 0,
    wholeBlockReply: 0,
    replyCap: Infinity,
    historyFrom: 0,
    prunedAt: -Infinity,
    keepsOrphans: false,
    logsSeen: { height: Infinity, at: 0 },
    skipsHeights: false,
  };
}

/** Forgets all that vouches for a reply, since it was learned of the server before. Limits are kept. */
export function noteConnection(traits: Traits): void {
  const { height, shownHashes, largestReply, wholeBlockReply, logsSeen } = createTraits();
  Object.assign(traits, { height, shownHashes, largestReply, wholeBlockReply, logsSeen });
  traits.connections++;
}

export function noteShown({ shownHashes }: Traits, { hash }: BlockLink): void {
  const [oldest = hash] = shownHashes.add(hash);
  if (shownHashes.size > REMEMBERED_HASHES) shownHashes.delete(oldest);
}

export function noteHead(traits: Traits, head: BlockLink): void {
  traits.height = head.number;
  noteShown(traits, head);
}
