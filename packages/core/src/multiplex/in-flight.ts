import type { Call } from './call.js';

/**
 * The calls that have been given to the connection and await their replies. A cancelled call stays
 * here until its reply or its timeout, because the server is still counting it.
 */
export interface InFlightCalls<M> {
  /** Adds a call under a new id, which it returns. */
  readonly add: (call: Call<M>) => number;
  /** Frees the call's place, if it has one. */
  readonly remove: (call: Call<M>) => void;
  /** The call that a message answers, given what `replyId` returned for that message. */
  readonly answeredBy: (replyId: unknown) => Call<M> | undefined;
  /** Oldest first. */
  readonly all: () => Iterable<Call<M>>;
  readonly isEmpty: () => boolean;
  readonly hasRoom: () => boolean;
  /** Whether the server is at work on a `blocking` call, and so answers nothing else. */
  readonly isServerBusy: () => boolean;
}

export function createInFlightCalls<M>(maxInFlight: number, ordered = false): InFlightCalls<M> {
  const calls = new Map<number, Call<M>>();
  let lastId = 0;

  const oldest = (): Call<M> | undefined => calls.values().next().value;

  return {
    all: () => calls.values(),
    isEmpty: () => calls.size === 0,
    add(call) {
      lastId++;
      call.id = lastId;
      calls.set(lastId, call);
      return lastId;
    },
    remove(call) {
      if (call.id !== undefined) calls.delete(call.id);
      call.id = undefined;
    },
    answeredBy(replyId) {
      if (replyId == null) return undefined;
      if (ordered) return oldest();
      // `Number` would read `true` and `[1]` as 1, and throws on some objects.
      if (typeof replyId === 'object' || typeof replyId === 'boolean') return undefined;
      return calls.get(Number(replyId));
    },
    hasRoom() {
      // Nothing is sent behind an exclusive call, so only the newest call can be one.
      if (calls.get(lastId)?.spec.exclusive) return false;
      return calls.size < maxInFlight;
    },
    isServerBusy() {
      // Only the oldest call counts, or a steady flow of new ones would excuse a dead link for ever.
      const call = oldest();
      if (!call?.spec.blocking) return false;
      return call.sent && !call.timedOut;
    },
  };
}
