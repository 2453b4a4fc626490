import type { BlockLink } from '@millrace/chain';
import { dropOldest } from '@millrace/core/internal';
import { type AdaptiveLimit, createAdaptiveLimit } from './adaptive-limit.js';

const MAX_SPAN = 100_000;
/** The default of go-ethereum, and of most nodes that have such a limit. */
const USUAL_FILTER_VALUES = 1000;
const REMEMBERED_HASHES = 512;

/** What has been learned of one server. In the comments below, "it" is that server. */
export interface Traits {
  /**
   * How many connections to it have opened. Each may lead to another server behind the same URL.
   */
  connections: number;
  /** Where it last said that its head is. */
  height: number;
  /** The hashes of the newest blocks that it has given or announced, and so is known to have. */
  shownHashes: Set<string>;
  /** Methods that it has said it does not have. */
  readonly lackedMethods: Set<string>;
  /** The most blocks in one `eth_getLogs`. */
  readonly span: AdaptiveLimit;
  /** The most addresses, or topics of one position, in one filter. */
  maxFilterValues: number;
  /** The most logs that it allows in one reply, if it has said. */
  maxLogs: number;
  /**
   * The most logs that it has given in one reply. A smaller reply cannot have been cut at a cap.
   */
  largestReply: number;
  /** The size of the last reply for one block that was checked and found whole. */
  wholeBlockReply: number;
  /** The number of logs at which it silently cuts its replies, once it has been caught doing so. */
  replyCap: number;
  /** It has pruned something below this height. */
  historyFrom: number;
  /** When it first showed that it has pruned. This is set anew by a sign that comes much later. */
  prunedAt: number;
  /** Whether it has given the logs of an orphan among those of a range. */
  keepsOrphans: boolean;
  /** A height at which it was seen to have logs, and when. It had not pruned from there up. */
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

/**
 * A new connection may lead to another server, so this forgets all that would make us trust a
 * reply. Limits are kept, as keeping to them does no harm.
 */
export function noteConnection(traits: Traits): void {
  const fresh = createTraits();
  traits.height = fresh.height;
  traits.shownHashes = fresh.shownHashes;
  traits.largestReply = fresh.largestReply;
  traits.wholeBlockReply = fresh.wholeBlockReply;
  traits.logsSeen = fresh.logsSeen;
  traits.connections++;
}

export function noteShown({ shownHashes }: Traits, { hash }: BlockLink): void {
  shownHashes.add(hash);
  dropOldest(shownHashes, REMEMBERED_HASHES);
}

export function noteHead(traits: Traits, head: BlockLink): void {
  traits.height = head.number;
  noteShown(traits, head);
}
