import { decodeValue, type Handshake, MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { first, map, type Observable } from 'rxjs';
import { PROBE } from './discover.js';
import type { Message } from './server-error.js';

export type ChainCheck = (handshake: Handshake<Message>) => Observable<void>;

/** Refuses a node of another chain than the first to answer, as its blocks would look like a reorg. */
export function createChainCheck(): ChainCheck {
  let expected: number | undefined;

  function check(reply: Message): void {
    if (reply?.error) return;
    const found = decodeValue(c.integer, reply?.result);
    expected ??= found;
    if (found === expected) return;
    const summary = `One url serves chain ${found} and another chain ${expected}`;
    throw new MillraceError('INVALID_ARGUMENT', summary);
  }

  return ({ send, messages$ }) => {
    send(PROBE);
    return messages$.pipe(
      first((message) => message?.id == PROBE.id || (!!message?.error && message.id == null)),
      map(check),
    );
  };
}
