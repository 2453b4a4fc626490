import { type AnyCodec, decodeValue, MillraceError } from '@millrace/core';
import { asMillraceError } from '@millrace/core/provider';
import type { RawReply } from './exchange.js';
import { statusFailure } from './failures.js';
import type { HttpResponse } from './options.js';
import type { Policy } from './policy.js';
import { parseBody, parseLeniently } from './read.js';

/** How one request wants its replies treated. */
export interface Handling<T = unknown> extends Policy {
  readonly codec: AnyCodec<T> | undefined;
  /** Statuses that mean "no result yet", whose bodies are neither judged nor decoded. */
  readonly interim: readonly number[];
}

export interface Reply<T = unknown> extends RawReply {
  readonly response: HttpResponse<T>;
}

/** Turns a reply into a response, or throws the error that it stands for. */
export function judge<T>(raw: RawReply, handling: Handling<T>): Reply<T> {
  const { call, status, headers, bytes } = raw;
  const { codec, parse, acceptStatus, check } = handling;
  const contentType = headers['content-type'] ?? '';
  const lenient = (): unknown => parseLeniently(bytes, contentType);
  const withBody = <B>(body: B): HttpResponse<B> => ({ status, headers, body, url: call.url.href });
  if (handling.interim.includes(status)) return { ...raw, response: withBody(undefined as T) };

  function decoding<V>(read: () => V): V {
    try {
      return read();
    } catch (error) {
      const { code, message, field } = asMillraceError(error, 'DECODE_FAILED', 'The codec threw');
      const summary = `Cannot read the reply from ${call.url.host}: ${message}`;
      throw new MillraceError(code, summary, { status, field, data: lenient() });
    }
  }

  const isSuccess = status < 300;
  // Whoever gives a codec expects data, even from a server that labels its JSON as text.
  const isMislabelled = codec && parse === 'auto' && /^(text\/(plain|html)|$)/i.test(contentType);
  const body =
    isSuccess && !isMislabelled ? decoding(() => parseBody(bytes, contentType, parse)) : lenient();
  const response = withBody(body);
  const isAccepted = acceptStatus(status);
  if (isSuccess || !isAccepted) check(response);
  if (!isAccepted) throw statusFailure(call.method, response);
  const decoded = codec && isSuccess ? decoding(() => decodeValue(codec, body)) : (body as T);
  return { ...raw, response: withBody(decoded) };
}
