// Header lookups: first those on one node, then the client's, which fail over or go to a vote.
import { task } from '@millrace/chain/internal';
import { decodeValue, MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { createSharing } from '@millrace/core/provider';
import type { Observable } from 'rxjs';
import { blocks } from '../codecs.js';
import { ask } from '../endpoints/ask.js';
import { prunedError, type Node, type NodeWork } from '../endpoints/node.js';
import type { Pool } from '../endpoints/pool.js';
import { noteHead, noteShown } from '../endpoints/traits.js';
import { createQuorum, type Quorum } from '../heads/quorum.js';
import { blockBelowSkipped } from '../quirks/null-rounds.js';
import type { EvmHeader, RpcBlock } from '../records.js';

/** A node that lacks a block this far below its head has pruned it, and is not merely behind. */
const PRUNED_DEPTH = 10_000;
/** How far below the head a block that endpoints agree on is sought, before the lookup fails. */
const MAX_DISAGREEMENT = 256;

const announced = new WeakSet<EvmHeader>();
const rawForms = new WeakMap<EvmHeader, unknown>();

/** Notes that a header came as a `newHeads` push, and gives it back. */
export function markAnnounced(head: EvmHeader): EvmHeader {
  announced.add(head);
  return head;
}

/** Whether a header was pushed. Any other came from a lookup, and so is a whole block. */
export const isAnnounced = (header: EvmHeader): boolean => announced.has(header);

/**
 * The JSON of a looked-up block as the node sent it. Proofs need that to check the block's hash.
 */
export const rawFormOf = (header: EvmHeader): unknown => rawForms.get(header);

/** Decodes a block with its transactions as hashes, and keeps its JSON for `rawFormOf`. */
const blockCodec = c.codec('Block', (raw) => {
  const block = decodeValue(blocks.hashes.mined, raw) as RpcBlock | null;
  if (block) rawForms.set(block, raw);
  return block;
});

export async function latestOn({ call, member }: Node): Promise<EvmHeader> {
  const head = await call('eth_getBlockByNumber', ['latest'], { codec: blockCodec });
  if (!head) {
    throw new MillraceError('SERVER_ERROR', 'The node has no latest block', { retryable: true });
  }
  noteHead(member.traits, head);
  return head;
}

export async function blockByHashOn(
  { call, member }: Node,
  hash: string,
): Promise<RpcBlock | null> {
  const block = await call('eth_getBlockByHash', [hash], { codec: blockCodec });
  if (block?.hash !== hash) return null;
  noteShown(member.traits, block);
  return block;
}

/** With `isFull`, the block comes with whole transactions. */
export async function blockAtOn(
  node: Node,
  height: number,
  isFull = false,
): Promise<EvmHeader | null> {
  const options = isFull ? {} : { codec: blockCodec };
  const block = await node.call<EvmHeader | null>(
    'eth_getBlockByNumber',
    [height, isFull],
    options,
  );
  if (block?.number !== height) return null;
  noteShown(node.member.traits, block);
  return block;
}

/** The block at this height, or the one before it if the chain skipped this height. */
export async function blockAtOrBelowOn(
  node: Node,
  height: number,
  isFull = false,
): Promise<EvmHeader | null> {
  const block = await blockAtOn(node, height, isFull);
  if (block) return block;
  const { traits } = node.member;
  const lookUp = (other: number): Promise<EvmHeader | null> => blockAtOn(node, other);
  const below = await blockBelowSkipped(lookUp, height, traits.height, traits.skipsHeights);
  if (below || height > traits.height - PRUNED_DEPTH) return below;
  throw prunedError(node, height, `block ${height}`);
}

/** Header lookups for all streams of a client. Equal lookups in flight share one call. */
export interface HeaderLookups {
  /** Absent unless several endpoints must agree. */
  readonly quorum: Quorum | undefined;
  readonly latest: () => Observable<EvmHeader>;
  /** `isFull` asks for whole transactions too, where that saves a call. */
  readonly at: (height: number, isFull?: boolean) => Observable<EvmHeader | null | 'skipped'>;
  readonly byHash: (hash: string) => Observable<EvmHeader | null>;
}

export function createHeaderLookups(pool: Pool): HeaderLookups {
  const { quorum: size = 1 } = pool.options;
  const quorum = size > 1 ? createQuorum(pool, size) : undefined;
  const inFlight = createSharing();
  /** What endpoints must agree on for a header to count. */
  const voteKeyOf = ({ number, hash, parentHash, timestamp }: EvmHeader): string =>
    `${number} ${hash} ${parentHash} ${timestamp}`;

  function lookUp(
    what: string,
    work: NodeWork<EvmHeader>,
    height?: number,
  ): Observable<EvmHeader | null> {
    return quorum ? quorum.vote(what, work, voteKeyOf) : ask(pool, work, height);
  }

  function at(height: number, isFull = false): Observable<EvmHeader | null | 'skipped'> {
    // A vote covers only the header, so under a quorum the transactions are fetched apart.
    const withTransactions = isFull && !quorum;
    const work: NodeWork<EvmHeader> = (node) => blockAtOrBelowOn(node, height, withTransactions);
    return inFlight.call(`${height} ${String(withTransactions)}`, () =>
      task(async (wait) => {
        const header = await wait(lookUp(`block ${height}`, work, height));
        return header && header.number < height ? 'skipped' : header;
      }),
    );
  }

  /**
   * The newest block that enough endpoints agree on. It is sought 0, 1, 2, 4, 8… blocks below the
   * head.
   */
  function agreedHead({ height }: Quorum): Observable<EvmHeader> {
    return task(async (wait) => {
      const answered = await wait(height(async (node) => (await latestOn(node)).number));
      // An endpoint that was too slow to answer may have announced its head meanwhile.
      const heights = pool.members.map(({ traits }) => traits.height).sort((a, b) => b - a);
      const top = Math.max(answered, heights[size - 1] ?? -1);
      const maxDepth = Math.min(top, MAX_DISAGREEMENT);
      for (let depth = 0; depth <= maxDepth; depth = Math.max(1, 2 * depth)) {
        const work: NodeWork<EvmHeader> = (node) => blockAtOrBelowOn(node, top - depth);
        const header = await wait(lookUp(`block ${top - depth}`, work));
        if (header) return header;
      }
      const summary = `No ${size} endpoints agree on block ${top} or those before it`;
      throw new MillraceError('CONNECT_FAILED', summary, { retryable: true });
    });
  }

  return {
    quorum,
    at,
    latest: () => (quorum ? agreedHead(quorum) : (ask(pool, latestOn) as Observable<EvmHeader>)),
    byHash: (hash) =>
      inFlight.call(hash, () => lookUp(`block ${hash}`, (node) => blockByHashOn(node, hash))),
  };
}
