export const KINDS = ['blocks', 'txs', 'logs'] as const;
export type Kind = (typeof KINDS)[number];

/** Tells the tally of a record, or of its retraction. */
export type Deliver = (kind: Kind, id: string, isRetraction?: boolean) => void;

export interface Score {
  readonly missing: number;
  readonly repeated: number;
  readonly orphaned: number;
}

export interface Tally {
  readonly deliver: Deliver;
  readonly score: (kind: Kind, canonical: readonly string[]) => Score;
}

/** Counts what stands once a client's retractions are applied. */
export function createTally(): Tally {
  const counts = { blocks: new Map(), txs: new Map(), logs: new Map() } as Record<
    Kind,
    Map<string, number>
  >;
  return {
    deliver(kind, id, isRetraction) {
      counts[kind].set(id, (counts[kind].get(id) ?? 0) + (isRetraction ? -1 : 1));
    },
    score(kind, canonical) {
      const held = [...counts[kind]].filter(([, count]) => count > 0);
      return {
        missing: canonical.filter((id) => !held.some(([other]) => other === id)).length,
        repeated: held.filter(([, count]) => count > 1).length,
        orphaned: held.filter(([id]) => !canonical.includes(id)).length,
      };
    },
  };
}

/** A transaction or log is a different record in a different block. */
export const idIn = (blockHash: unknown, transactionHash: unknown): string =>
  `${String(blockHash)} ${String(transactionHash)}`;
