import { type Checkpoint, checkpointOf, isRollback, type Rollback } from '@millrace/chain';
import { map, type Observable } from 'rxjs';
import type { Delivery, Feed } from '../scenario.js';

/** One kind of record on a chain that can fork. */
export interface ChainTruth extends Required<Pick<Feed, 'sent' | 'parents'>> {
  /** Takes the canonical records after each change. */
  readonly update: (canonical: readonly string[]) => void;
}

export function createChainTruth(): ChainTruth {
  const parents = new Map<string, string | undefined>();
  let current: readonly string[] = [];
  return {
    parents,
    sent: () => current,
    update(canonical) {
      current = canonical;
      canonical.forEach((text, index) => parents.set(text, canonical[index - 1]));
    },
  };
}

/** Enough of a hash to tell it from the others. */
export const brief = (hash: string): string => hash.slice(2, 12);

/** The parts of a feed that every chain stream has. `read` gives a record's height and text. */
export function chainReader<T extends { readonly reverted: boolean }>(
  open: (from: Checkpoint | undefined) => Observable<T | Rollback>,
  read: (record: T) => readonly [height: number, text: string],
): Pick<Feed, 'guarantee' | 'open' | 'checkpointOf'> {
  const checkpoints = new Map<Delivery, string>();
  function toDelivery(record: T | Rollback): Delivery {
    if (isRollback(record)) return record;
    const [height, text] = read(record);
    return { height, text, reverted: record.reverted };
  }
  return {
    guarantee: 'chain',
    checkpointOf: (delivery) => JSON.parse(checkpoints.get(delivery) ?? '') as Checkpoint,
    open: (from) =>
      open(from).pipe(
        map((record) => {
          const delivery = toDelivery(record);
          checkpoints.set(delivery, JSON.stringify(checkpointOf(record)));
          return delivery;
        }),
      ),
  };
}
