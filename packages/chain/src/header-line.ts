import { dropOldest } from '@millrace/core/internal';
import type { BlockLink } from './source.js';

/** How many announcements may wait for the server to confirm them. */
const MAX_UNCONFIRMED = 256;

/** The newest headers of the canonical chain, and the announcements that do not fit them yet. */
export interface HeaderLine<Header> {
  /** Linked by their hashes, oldest first. The last is the tip. */
  readonly headers: readonly Header[];
  readonly tip: () => Header | undefined;
  readonly find: (hash: string) => Header | undefined;
  /** Whether this is one of the headers, or the parent of the oldest. */
  readonly includes: (hash: string) => boolean;
  /** Sets aside an announcement that may be stale, until the server's head confirms or passes it. */
  readonly dispute: (head: Header) => void;
  /** Whether the highest such announcement is still neither confirmed nor passed. */
  readonly isDisputed: () => boolean;
  /** Makes `head` the tip, followed by any disputed announcements that are built on it. */
  readonly adopt: (head: Header) => void;
  /** Drops this header and all above it. */
  readonly retract: (hash: string) => void;
  /** Keeps at least this many headers from now on. */
  readonly remember: (count: number) => void;
}

/** Stands for the hash at a height that the chain has skipped or not yet reached. No block has it. */
export const NO_BLOCK = 'no block';

/**
 * The hash of the canonical block at this height, or `NO_BLOCK`. It is `undefined` if the line does
 * not reach that far back, and so cannot tell.
 */
export function hashOnLine(headers: readonly BlockLink[], height: number): string | undefined {
  const [oldest] = headers;
  if (!oldest || height < oldest.number - 1) return undefined;
  if (height < oldest.number) return oldest.parentHash;
  return headers.findLast(({ number }) => number === height)?.hash ?? NO_BLOCK;
}

export function createHeaderLine<Header extends BlockLink>(): HeaderLine<Header> {
  const headers: Header[] = [];
  const unconfirmed = new Map<string, Header>();
  /** The highest of the unconfirmed announcements, while its fate is open. */
  let disputed: Header | undefined;
  let capacity = 1;

  const indexOf = (hash: string): number => headers.findLastIndex((head) => head.hash === hash);

  /** Gives `head` and its unconfirmed ancestors, oldest first. */
  function branchOf(head: Header): Header[] {
    const branch = [head];
    let child = head;
    for (;;) {
      const parent = unconfirmed.get(child.parentHash);
      if (!parent || parent.number >= child.number) return branch.reverse();
      branch.push(parent);
      child = parent;
    }
  }

  /** Puts `head` just above its parent. If the line lacks that parent, it starts anew with `head`. */
  function append(head: Header): void {
    const parentIndex = indexOf(head.parentHash);
    const parent = headers[parentIndex];
    const isLinked = parent !== undefined && parent.number < head.number;
    headers.length = isLinked ? parentIndex + 1 : 0;
    headers.push(head);
    if (headers.length > capacity) headers.shift();
    unconfirmed.delete(head.hash);
  }

  /** The part of the disputed branch that is built on `head`, oldest first. */
  function disputedDescendantsOf(head: Header): Header[] {
    if (!disputed) return [];
    const branch = branchOf(disputed);
    const childIndex = branch.findIndex(
      ({ parentHash, number }) => parentHash === head.hash && number === head.number + 1,
    );
    return childIndex < 0 ? [] : branch.slice(childIndex);
  }

  function adopt(head: Header): void {
    const branch = [...branchOf(head), ...disputedDescendantsOf(head)];
    for (const header of branch) append(header);

    if (!disputed) return;
    const isConfirmed = indexOf(disputed.hash) >= 0;
    const isPassed = head.number > disputed.number;
    if (isConfirmed || isPassed) disputed = undefined;
  }

  function dispute(head: Header): void {
    unconfirmed.set(head.hash, head);
    dropOldest(unconfirmed, MAX_UNCONFIRMED);
    if (head.number >= (disputed?.number ?? 0)) disputed = head;
  }

  function retract(hash: string): void {
    const index = indexOf(hash);
    if (index >= 0) headers.length = index;
    unconfirmed.delete(hash);
    if (disputed?.hash === hash) disputed = undefined;
  }

  return {
    headers,
    tip: () => headers.at(-1),
    find: (hash) => headers[indexOf(hash)],
    includes: (hash) => indexOf(hash) >= 0 || hash === headers[0]?.parentHash,
    isDisputed: () => disputed !== undefined,
    dispute,
    adopt,
    retract,
    remember(count) {
      capacity = Math.max(capacity, count);
    },
  };
}
