import { decodeValue, type Handshake, MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { first, map, type Observable, of, race, ReplaySubject, switchMap, timer } from 'rxjs';
import type { EvmOptions } from '../options.js';
import { PROBE } from './discover.js';
import type { Message } from './server-error.js';

/** When all endpoints connect at once, each waits this long for the one listed before it. */
const HEAD_START_MS = 1000;

export type ChainCheck = (handshake: Handshake<Message>) => Observable<unknown>;

/**
 * Refuses a node of another chain, whose blocks would look like a reorg. The right chain is that of
 * the first entry to answer, or under `quorum` the one that enough share. Gives each entry's check.
 */
export function createChainChecks(options: EvmOptions): (entry: number) => ChainCheck {
  const { quorum = 1 } = options;
  const idsByEntry = new Map<number, number>();
  const decided$ = new ReplaySubject<void>(1);
  let expected: number | undefined;

  function check(entry: number, found: number): void {
    idsByEntry.set(entry, found);
    const sharing = [...idsByEntry.values()].filter((id) => id === found).length;
    if (expected === undefined && sharing >= quorum) {
      expected = found;
      decided$.next();
    }
    if (found === (expected ?? found)) return;
    const summary = `One url serves chain ${found} and another chain ${String(expected)}`;
    throw new MillraceError('INVALID_ARGUMENT', summary);
  }

  function judge(entry: number, reply: Message): Observable<unknown> {
    if (reply?.error) return of(0);
    const found = decodeValue(c.integer, reply?.result);
    const mustWait = options.race && entry > 0 && expected === undefined && quorum === 1;
    const turn$: Observable<unknown> = mustWait
      ? race(decided$, timer(entry * HEAD_START_MS))
      : of(0);
    return turn$.pipe(map(() => check(entry, found)));
  }

  return (entry) =>
    ({ send, messages$ }) => {
      send(PROBE);
      return messages$.pipe(
        first((message) => message?.id == PROBE.id || (!!message?.error && message.id == null)),
        switchMap((reply) => judge(entry, reply)),
      );
    };
}
