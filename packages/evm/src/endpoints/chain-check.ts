import { decodeValue, type Handshake } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { invalidArgument } from '@millrace/core/internal';
import { first, map, type Observable, of, race, ReplaySubject, switchMap, timer } from 'rxjs';
import type { EvmOptions } from '../options.js';
import { PROBE } from './discover.js';
import type { Message } from './server-error.js';

/** When all endpoints connect at once, each waits this long for the one listed before it. */
const HEAD_START_MS = 1000;

/** A handshake that asks a new connection for its chain id, and fails if that is the wrong one. */
export type ChainCheck = (handshake: Handshake<Message>) => Observable<unknown>;

/** Nodes may echo an id as text. An error without an id can only be about the one call so far. */
function isProbeReply(message: Message): boolean {
  if (message?.id == null) return Boolean(message?.error);
  return message.id == PROBE.id;
}

/**
 * Gives the check for each entry of `url`. It refuses a node of another chain, whose blocks would
 * look like a reorg. The right chain is that of the first entry to answer, or under `quorum` the
 * one that enough entries share.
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
    if (expected === undefined || found === expected) return;
    throw invalidArgument(`One url serves chain ${found} and another chain ${expected}`);
  }

  function checkReply(entry: number, reply: Message): Observable<unknown> {
    // A node that will not name its chain is let through.
    if (reply?.error) return of(undefined);
    const found = decodeValue(c.integer, reply?.result);
    const mustWait = options.race && entry > 0 && expected === undefined && quorum === 1;
    const turn$: Observable<unknown> = mustWait
      ? race(decided$, timer(entry * HEAD_START_MS))
      : of(undefined);
    return turn$.pipe(map(() => check(entry, found)));
  }

  return (entry) =>
    ({ send, messages$ }) => {
      send(PROBE);
      return messages$.pipe(
        first(isProbeReply),
        switchMap((reply) => checkReply(entry, reply)),
      );
    };
}
