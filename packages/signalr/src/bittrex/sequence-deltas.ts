// Puts a market's snapshot and its deltas into one order by their nonces, and notices any break.
import { MillraceError } from '@millrace/core';
import { defer, map, merge, mergeMap, type Observable } from 'rxjs';

interface HasNonce {
  readonly nonce: number;
}

export type SnapshotOrDelta<S, D> = { readonly snapshot: S } | { readonly delta: D };

/** The busiest market takes minutes to send this many, and a snapshot takes under a second. */
const MAX_WAITING = 10_000;

function sequenceBroken(reason: string): MillraceError {
  return new MillraceError('GAP', reason, { retryable: true });
}

/**
 * Gives a function that must see each delta once, in order. It is `true` for the next delta to
 * apply, and `false` for one that the snapshot or an earlier delta covers. It throws for any other.
 * `firstHeld` is the first delta that came before the snapshot did.
 */
function createNonceCheck(
  snapshot: HasNonce,
  firstHeld: HasNonce | undefined,
): (delta: HasNonce) => boolean {
  let applied = snapshot.nonce;
  let lastSeen = firstHeld?.nonce;

  function hasStartedOver(nonce: number): boolean {
    if (lastSeen !== undefined) return nonce < lastSeen;
    // The snapshot may be ahead of the socket, so only a return to the very start proves it.
    return nonce <= 1 && applied > 1;
  }

  return ({ nonce }) => {
    if (hasStartedOver(nonce)) throw sequenceBroken(`the nonce went back to ${nonce}`);
    lastSeen = nonce;
    if (nonce <= applied) return false;
    if (nonce > applied + 1) throw sequenceBroken(`nonce ${nonce} came after ${applied}`);
    applied = nonce;
    return true;
  };
}

/**
 * Emits a snapshot, then each delta that follows on from it, holding those that come first.
 * Errors with a retryable `GAP` when the nonces break.
 */
export function sequenceDeltas<S extends HasNonce, D extends HasNonce>(
  snapshot$: Observable<S>,
  deltas$: Observable<D>,
): Observable<SnapshotOrDelta<S, D>> {
  return defer(() => {
    const held: D[] = [];
    /** Absent until the snapshot has come. */
    let isNext: ((delta: D) => boolean) | undefined;

    function onSnapshot(snapshot: S): SnapshotOrDelta<S, D>[] {
      isNext = createNonceCheck(snapshot, held[0]);
      // The held deltas are checked first, so a snapshot that is too old for them is never emitted.
      const following = held.splice(0).filter(isNext);
      return [{ snapshot }, ...following.map((delta) => ({ delta }))];
    }

    function onDelta(delta: D): SnapshotOrDelta<S, D>[] {
      if (isNext) return isNext(delta) ? [{ delta }] : [];
      held.push(delta);
      if (held.length > MAX_WAITING) {
        throw sequenceBroken(`${MAX_WAITING} deltas came before the snapshot`);
      }
      return [];
    }

    return merge(deltas$.pipe(map(onDelta)), snapshot$.pipe(map(onSnapshot))).pipe(
      mergeMap((updates) => updates),
    );
  });
}
