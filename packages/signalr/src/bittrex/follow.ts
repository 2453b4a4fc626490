import { MillraceError } from '@millrace/core';
import { defer, map, merge, mergeMap, type Observable } from 'rxjs';

interface Numbered {
  readonly nonce: number;
}

export type Step<S, D> = { readonly snapshot: S } | { readonly delta: D };

/** Minutes of the busiest market, where a snapshot takes under a second. */
const MAX_WAITING = 10_000;

const broken = (why: string): MillraceError => new MillraceError('GAP', why, { retryable: true });

/**
 * Emits a snapshot, then each delta that follows on from it, holding those that come first.
 * Errors with a retryable `GAP` when the nonces break.
 */
export function follow<S extends Numbered, D extends Numbered>(
  snapshot$: Observable<S>,
  deltas$: Observable<D>,
): Observable<Step<S, D>> {
  return defer(() => {
    const waiting: D[] = [];
    let applied: number | undefined;
    let lastSeen: number | undefined;

    function* admit(delta: D, upTo: number): Generator<Step<S, D>> {
      const { nonce } = delta;
      // The snapshot may be ahead of the socket, so a low nonce alone proves nothing.
      const isRestart = lastSeen === undefined ? nonce <= 1 && upTo > 1 : nonce < lastSeen;
      if (isRestart) throw broken(`the nonce went back to ${nonce}`);
      lastSeen = nonce;
      if (nonce <= upTo) return;
      if (nonce > upTo + 1) throw broken(`nonce ${nonce} came after ${upTo}`);
      applied = nonce;
      yield { delta };
    }

    function* advance(step: Step<S, D>): Generator<Step<S, D>> {
      if ('snapshot' in step) {
        applied = step.snapshot.nonce;
        lastSeen = waiting[0]?.nonce;
        yield step;
        for (const delta of waiting.splice(0)) yield* admit(delta, applied);
      } else if (applied !== undefined) yield* admit(step.delta, applied);
      else if (waiting.push(step.delta) > MAX_WAITING) {
        throw broken(`${MAX_WAITING} deltas came before the snapshot`);
      }
    }

    return merge(
      deltas$.pipe(map((delta) => ({ delta }))),
      snapshot$.pipe(map((snapshot) => ({ snapshot }))),
    ).pipe(
      // A snapshot that the held deltas show to be too old is never emitted.
      mergeMap((step) => [...advance(step)]),
    );
  });
}
