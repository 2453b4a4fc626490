import { setTimeout as sleep } from 'node:timers/promises';
import { BehaviorSubject, firstValueFrom, of, skipWhile, timeout } from 'rxjs';
import type { Peer } from '../server.js';
import type { CloseEntry, FrameEntry } from './entries.js';

/** The entries of one connection. */
export type Script = readonly (FrameEntry | CloseEntry)[];

export interface Pacing {
  readonly speed: number;
  readonly maxWaitMs: number;
}

const MAX_UNSENT_BYTES = 1024 * 1024;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const GOING_AWAY = 1001;

/** Some codes only describe a close, and cannot be sent in one. */
const isSendable = (code: number): boolean =>
  (code >= 1000 && code <= 1014 && (code < 1004 || code > 1006)) || (code >= 3000 && code <= 4999);

function close(peer: Peer, { code = GOING_AWAY, reason = '' }: CloseEntry): void {
  peer.close(isSendable(code) ? code : GOING_AWAY, Buffer.byteLength(reason) > 123 ? '' : reason);
}

/** Plays a script to a client. Resolves at its end, or when the client leaves. */
export async function play(peer: Peer, script: Script, pacing: Pacing): Promise<void> {
  const gone = new AbortController();
  const { signal } = gone;
  const heard = new BehaviorSubject(0);
  peer.bytes$.subscribe({
    next: () => heard.next(heard.value + 1),
    complete() {
      gone.abort();
      heard.next(Infinity);
    },
  });
  const pause = (ms: number): Promise<void> =>
    sleep(Math.min(ms, LONGEST_TIMER_MS), undefined, { signal }).catch(() => undefined);

  let expected = 0;
  /** The clock's reading at the recording's time zero. Waiting for the client moves it. */
  let origin = performance.now() - (script[0]?.t ?? 0) / pacing.speed;
  for (const entry of script) {
    if (entry.dir === 'out') {
      expected++;
      continue;
    }
    const offset = entry.t / pacing.speed;
    if (heard.value < expected && pacing.maxWaitMs) {
      await firstValueFrom(
        heard.pipe(
          skipWhile((count) => count < expected),
          timeout({ first: Math.min(pacing.maxWaitMs, LONGEST_TIMER_MS), with: () => of(0) }),
        ),
      );
      expected = Math.min(expected, heard.value);
      origin = Math.max(origin, performance.now() - offset);
    }
    const early = origin + offset - performance.now();
    if (early > 1) await pause(early);
    while (peer.bufferedBytes() > MAX_UNSENT_BYTES && !signal.aborted) await pause(5);
    if (signal.aborted) return;
    if (entry.dir === 'close') close(peer, entry);
    else peer.send(entry.data);
  }
}
