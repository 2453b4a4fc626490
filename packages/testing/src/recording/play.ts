import { setTimeout as sleep } from 'node:timers/promises';
import { clampDelay } from '@millrace/core/provider';
import { BehaviorSubject, filter, firstValueFrom, of, timeout } from 'rxjs';
import type { Peer } from '../server.js';
import type { CloseEntry, FrameEntry } from './entries.js';

/** The entries of one connection. */
export type Script = readonly (FrameEntry | CloseEntry)[];

export interface Pacing {
  readonly speed: number;
  readonly maxWaitMs: number;
}

/** The replay waits while a slow client has this much still to take. */
const MAX_UNSENT_BYTES = 1024 * 1024;
const DRAIN_POLL_MS = 5;
const GOING_AWAY = 1001;
/** The most that a close frame has room for. */
const MAX_REASON_BYTES = 123;

/**
 * Codes 1004 to 1006 and those outside these ranges may describe a close, but cannot be sent in
 * one.
 */
function isSendable(code: number): boolean {
  if (code >= 1004 && code <= 1006) return false;
  return (code >= 1000 && code <= 1014) || (code >= 3000 && code <= 4999);
}

function close(peer: Peer, { code = GOING_AWAY, reason = '' }: CloseEntry): void {
  const reasonFits = Buffer.byteLength(reason) <= MAX_REASON_BYTES;
  peer.close(isSendable(code) ? code : GOING_AWAY, reasonFits ? reason : '');
}

/** The client that a script is played to. Every wait ends early if it leaves. */
interface ReplayClient {
  readonly hasLeft: () => boolean;
  /** How many frames it has sent. */
  readonly frameCount: () => number;
  readonly waitForFrames: (count: number, maxWaitMs: number) => Promise<unknown>;
  readonly wait: (delayMs: number) => Promise<void>;
}

function watchClient(peer: Peer): ReplayClient {
  const departure = new AbortController();
  const { signal } = departure;
  const frameCount$ = new BehaviorSubject(0);
  peer.bytes$.subscribe({
    next: () => frameCount$.next(frameCount$.value + 1),
    complete() {
      departure.abort();
      // This satisfies every wait for frames, now and later.
      frameCount$.next(Infinity);
    },
  });
  return {
    hasLeft: () => signal.aborted,
    frameCount: () => frameCount$.value,
    waitForFrames: (count, maxWaitMs) =>
      firstValueFrom(
        frameCount$.pipe(
          filter((sent) => sent >= count),
          timeout({ first: clampDelay(maxWaitMs), with: () => of(undefined) }),
        ),
      ),
    wait: (delayMs) => sleep(clampDelay(delayMs), undefined, { signal }).catch(() => undefined),
  };
}

/** Plays a script to a client. Resolves at its end, or when the client leaves. */
export async function play(
  peer: Peer,
  script: Script,
  { speed, maxWaitMs }: Pacing,
): Promise<void> {
  const client = watchClient(peer);
  /** How many frames the recorded client had sent by this point. */
  let expectedFrames = 0;
  /** The clock's reading at the recording's time zero. Waiting for the client moves it. */
  let origin = performance.now() - (script[0]?.t ?? 0) / speed;

  for (const entry of script) {
    if (entry.dir === 'out') {
      expectedFrames++;
      continue;
    }
    const offsetMs = entry.t / speed;
    if (maxWaitMs > 0 && client.frameCount() < expectedFrames) {
      await client.waitForFrames(expectedFrames, maxWaitMs);
      // Frames that did not come in time are not waited for again.
      expectedFrames = Math.min(expectedFrames, client.frameCount());
      origin = Math.max(origin, performance.now() - offsetMs);
    }
    const dueInMs = origin + offsetMs - performance.now();
    if (dueInMs > 1) await client.wait(dueInMs);
    while (peer.bufferedBytes() > MAX_UNSENT_BYTES && !client.hasLeft()) {
      await client.wait(DRAIN_POLL_MS);
    }
    if (client.hasLeft()) return;
    if (entry.dir === 'close') close(peer, entry);
    else peer.send(entry.data);
  }
}
