// One Socket Mode socket: its frames, its handshake, and what its `disconnect` frames mean.
import {
  type ConnectionOptions,
  createSocket,
  MillraceError,
  type Socket,
  type TracedFrame,
} from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { createRateLimiter } from '@millrace/core/provider';
import { filter, type Observable } from 'rxjs';

/** A `hello`, a `disconnect`, or an envelope, which is any frame with an `envelope_id`. */
export interface SlackFrame {
  readonly type: string;
  readonly envelope_id?: string | undefined;
  readonly reason?: string | undefined;
  readonly accepts_response_payload?: boolean | undefined;
  readonly payload?: unknown;
}

/** A refresh skips the backoff, so a server that asked for nothing else would cause a storm. */
const CONNECT_RATE = { count: 10, perMs: 10_000 };
/** Matches the value of a `token` or `response_url` field, and captures what comes before it. */
const PAYLOAD_SECRET = /("(?:token|response_url)"\s*:\s*")(?:[^"\\]|\\.)*/g;

/** The error that a `disconnect` frame stands for. Only `link_disabled` is final. */
export function disconnectError({ reason = 'no reason given' }: SlackFrame): MillraceError {
  const isDisabled = reason === 'link_disabled';
  return new MillraceError('DISCONNECTED', 'Slack ended the connection', {
    serverCode: reason,
    serverMessage: reason,
    retryable: !isDisabled,
    hint: isDisabled ? "Turn Socket Mode on in the app's settings." : undefined,
  });
}

function maskSecrets(frame: TracedFrame): TracedFrame {
  if (typeof frame.data !== 'string') return frame;
  return { ...frame, data: frame.data.replace(PAYLOAD_SECRET, '$1[redacted]') };
}

function waitForHello(frames$: Observable<SlackFrame>): Observable<SlackFrame> {
  return frames$.pipe(
    filter((frame) => {
      if (frame.type === 'disconnect') throw disconnectError(frame);
      return frame.type === 'hello';
    }),
  );
}

/** Gives a function that makes sockets, all of which share one limit on how often they connect. */
export function createSocketFactory(
  options: ConnectionOptions,
  url: () => Observable<string>,
): () => Socket<SlackFrame> {
  const { trace } = options;
  const beforeConnect$ = createRateLimiter(CONNECT_RATE).turn$;
  const codec = c.object<SlackFrame>('SlackFrame', {
    type: c.string,
    envelope_id: c.optional(c.string),
    reason: c.optional(c.string),
    accepts_response_payload: c.optional(c.boolean),
    payload: c.unknown,
  });
  return () =>
    createSocket({
      ...options,
      url,
      codec,
      beforeConnect$,
      trace: trace && ((frame) => trace(maskSecrets(frame))),
      handshake: ({ messages$ }) => waitForHello(messages$),
    });
}
