import { Subscription } from 'rxjs';
import { after, type Timer } from '../timers.js';
import { type Consumer, currentOffer, type Follower } from './discovery.js';
import { createFifo } from './fifo.js';
import { type Hold, holdAll, type Receipt, settle, takeReceipt } from './hold.js';

/** A value that is expected has between once and twice this long to arrive. */
const TRANSIT_MS = 5000;

/**
 * The holds that one consumer has taken. Values are counted as they arrive, and leave in order.
 *
 * A value that was emitted but did not arrive is either dropped, as by `filter`, or delayed, as by
 * `observeOn`, and the two look alike. So its hold is kept until that no longer matters: a later
 * value has come straight through and is handled, or the time for transit has passed and all that
 * arrived by then is handled, or the stream has completed.
 */
export interface Receipts {
  /** Makes this consumer known to a source. */
  readonly follow: Follower;
  /** Counts a value that has arrived, and takes the hold that is on offer. */
  readonly arrive: () => void;
  /** Counts the oldest waiting value as being handled. */
  readonly take: () => void;
  /** Lets the oldest waiting value go, as dropped on purpose. */
  readonly drop: () => void;
  /** One hold on the values that are being handled, if any has one. */
  readonly hold: () => Hold | undefined;
  /** The values that were being handled are done. */
  readonly finish: () => void;
  /** Releases everything. `handled` says that the stream was worked off to its end. */
  readonly end: (handled: boolean) => void;
}

/** The receipts that belong with the value at one position of the stream. */
interface Placed {
  readonly position: number;
  readonly receipts: Receipt[];
}

/** `passOn` hands an expected value's hold to the next consumer, which may still be at work on it. */
export function createReceipts(mayDrop: boolean, passOn?: (hold: Hold) => void): Receipts {
  /** Few sources offer holds, so only values that have some are listed. */
  const waiting = createFifo<Placed>();
  const inHand: Receipt[] = [];
  /** Of expected values: those since the last tick, those before it, and those past their time. */
  let recent: Receipt[] = [];
  let older: Receipt[] = [];
  const overdue = createFifo<Placed>();
  let timer: Timer | undefined;
  let arrived = 0;
  let taken = 0;
  let finished = 0;
  /** Once a value has come without a hold, one that comes with a hold may have overtaken others. */
  let isDirect = true;

  const consumer: Consumer = {
    expect({ provisional }) {
      if (!provisional) return;
      // Further consumers take it provisionally too, whichever way it reaches them.
      recent.push(takeReceipt(Object.assign(() => provisional(), { provisional })));
      timer ??= after(TRANSIT_MS, tick);
    },
  };

  function tick(): void {
    if (older.length) overdue.push({ position: arrived, receipts: older });
    older = recent;
    recent = [];
    timer = older.length ? after(TRANSIT_MS, tick) : undefined;
    releaseOverdue();
  }

  function releaseExpected(receipts: Receipt[]): void {
    if (receipts.length) passOn?.(holdAll(receipts));
    settle(receipts, true);
  }

  function releaseOverdue(): void {
    while ((overdue.peek()?.position ?? Infinity) <= finished) {
      releaseExpected((overdue.shift() as Placed).receipts);
    }
  }

  function takeOffer(): Receipt | undefined {
    const offer = currentOffer();
    if (!offer) return undefined;
    // A consumer that may drop values must not hold up a pipeline which it only watches.
    const { isAttached, consumers } = offer.source;
    if (mayDrop && isAttached && !consumers.has(consumer)) return undefined;
    offer.takers.push(consumer);
    return takeReceipt(offer.hold);
  }

  function shift(): Receipt[] | undefined {
    const position = taken++;
    return waiting.peek()?.position === position ? waiting.shift()?.receipts : undefined;
  }

  return {
    follow({ consumers }) {
      consumers.add(consumer);
      return new Subscription(() => consumers.delete(consumer));
    },
    arrive() {
      const position = arrived++;
      const receipt = takeOffer();
      if (!receipt) {
        isDirect = false;
        return;
      }
      const passed = isDirect ? older.splice(0).concat(recent.splice(0)) : [];
      waiting.push({ position, receipts: [...passed, receipt] });
    },
    take() {
      for (const receipt of shift() ?? []) inHand.push(receipt);
    },
    drop: () => settle(shift() ?? [], true),
    hold: () => (inHand.length ? holdAll(inHand) : undefined),
    finish() {
      finished = taken;
      settle(inHand, true);
      releaseOverdue();
    },
    end(handled) {
      clearTimeout(timer);
      timer = undefined;
      const receiptsOf = (all: Placed[]): Receipt[] => all.flatMap(({ receipts }) => receipts);
      const expected = receiptsOf(overdue.drain()).concat(older.splice(0), recent.splice(0));
      settle(inHand, false);
      settle(receiptsOf(waiting.drain()), false);
      if (handled && finished === arrived) releaseExpected(expected);
      else settle(expected, false);
    },
  };
}
