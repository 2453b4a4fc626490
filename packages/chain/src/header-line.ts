import type { BlockLink } from './source.js';

/** How many announcements may wait for the server to confirm them. */
const MAX_UNCONFIRMED = 256;

/** The newest headers of the believed chain, and the announcements that do not fit it yet. */
export interface HeaderLine<Header> {
  /** Linked by their hashes, oldest first. The last is the tip. */
  readonly headers: readonly Header[];
  readonly find: (hash: string) => Header | undefined;
  /** Whether this is one of the headers, or the parent of the oldest. */
  readonly includes: (hash: string) => boolean;
  /** Remembers an announcement that may be stale. */
  readonly propose: (head: Header) => void;
  /** The highest announcement that the server has neither confirmed nor passed. */
  readonly disputed: () => Header | undefined;
  /** Makes `head` the tip, or the disputed announcement if that descends from it. */
  readonly adopt: (head: Header) => void;
  /** Drops this header and all above it. */
  readonly retract: (hash: string) => void;
  /** Keeps at least this many headers from now on. */
  readonly remember: (count: number) => void;
}

export function createHeaderLine<Header extends BlockLink>(): HeaderLine<Header> {
  const headers: Header[] = [];
  const unconfirmed = new Map<string, Header>();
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

  function append(head: Header): void {
    const parentIndex = indexOf(head.parentHash);
    const isLinked = (headers[parentIndex]?.number ?? Infinity) < head.number;
    headers.length = isLinked ? parentIndex + 1 : 0;
    headers.push(head);
    if (headers.length > capacity) headers.shift();
    unconfirmed.delete(head.hash);
  }

  function adopt(head: Header): void {
    const proposed = disputed ? branchOf(disputed) : [];
    const childIndex = proposed.findIndex(
      ({ parentHash, number }) => parentHash === head.hash && number === head.number + 1,
    );
    const descendants = childIndex < 0 ? [] : proposed.slice(childIndex);
    for (const header of [...branchOf(head), ...descendants]) append(header);
    if (disputed && (indexOf(disputed.hash) >= 0 || head.number > disputed.number)) {
      disputed = undefined;
    }
  }

  function propose(head: Header): void {
    const [oldest] = unconfirmed.keys();
    if (oldest && unconfirmed.size >= MAX_UNCONFIRMED) unconfirmed.delete(oldest);
    unconfirmed.set(head.hash, head);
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
    find: (hash) => headers[indexOf(hash)],
    includes: (hash) => indexOf(hash) >= 0 || hash === headers[0]?.parentHash,
    disputed: () => disputed,
    propose,
    adopt,
    retract,
    remember(count) {
      capacity = Math.max(capacity, count);
    },
  };
}
