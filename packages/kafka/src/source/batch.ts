import { firstValueFrom, merge, type Observable, Subject, timer } from 'rxjs';
import type { BatchPayload, Fetched, Position } from '../clients/driver.js';
import type { Feed } from './feed.js';
import { createLedger } from './ledger.js';

export interface Shift {
  readonly maxInFlight: number;
  readonly commit: (position: Position) => Promise<void>;
  /** The member is leaving: deliver no more. */
  readonly isStopping: () => boolean;
  /** It has waited long enough for the records that are out. */
  readonly isOverdue: () => boolean;
  /** Emits when either of those changes. */
  readonly changes$: Observable<unknown>;
}

/** How often a slow handler's progress is committed and the group hears from this member. */
const TICK_MS = 250;

/**
 * Delivers some records of one partition, and returns how many are handled and resolved. It
 * returns only when none is out: the client gives up a partition between batches, so no handler
 * is still at work on one when its next owner starts.
 */
async function deliverRun(
  payload: BatchPayload,
  messages: readonly Fetched[],
  feed: Feed,
  shift: Shift,
): Promise<{ handled: number; broken: boolean }> {
  const { topic, partition } = payload.batch;
  const source = { topic, partition };
  const idle$ = new Subject<void>();
  const ledger = createLedger(() => idle$.next());
  const wake$ = merge(idle$, feed.changes$, shift.changes$, timer(TICK_MS));
  let committed = 0;
  let rebalance: { error: unknown } | undefined;

  const canDeliver = (): boolean =>
    ledger.size() < messages.length &&
    feed.isReady() &&
    !(rebalance || ledger.isBroken() || shift.isStopping() || payload.isStale());

  async function commit(): Promise<void> {
    if (ledger.handled() === committed) return;
    committed = ledger.handled();
    const { offset } = messages[committed - 1] as Fetched;
    payload.resolveOffset(offset);
    await shift.commit({ topic, partition, offset: String(BigInt(offset) + 1n) });
  }

  for (;;) {
    while (canDeliver()) feed.deliver(messages[ledger.size()] as Fetched, source, ledger.add());
    if (!ledger.isBusy() || shift.isOverdue()) break;
    await firstValueFrom(wake$);
    await commit();
    await payload.heartbeat().catch((error: unknown) => (rebalance ??= { error }));
  }
  await commit();
  if (rebalance) throw rebalance.error;
  return { handled: committed, broken: ledger.isBroken() };
}

/** Delivers a fetched batch from `index` on. What it leaves, the client fetches again. */
export async function deliverBatch(
  payload: BatchPayload,
  index: number,
  feed: Feed,
  shift: Shift,
): Promise<void> {
  const { messages } = payload.batch;
  for (let next = index; next < messages.length;) {
    await payload.heartbeat();
    if (shift.isStopping() || payload.isStale() || !feed.isReady()) return;
    const run = messages.slice(next, next + shift.maxInFlight);
    const { handled, broken } = await deliverRun(payload, run, feed, shift);
    next += handled;
    if (!broken) continue;
    // A subscriber that fails on a record and retries at once must not spin.
    if (!shift.isStopping()) await firstValueFrom(merge(shift.changes$, timer(TICK_MS)));
    return;
  }
}
