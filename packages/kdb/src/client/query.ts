/** What a query is on every transport: its checks, its message, and how it is sent on a socket. */
import {
  type AnyCodec,
  decodeValue,
  type Frame,
  MillraceError,
  type RequestMux,
  type RequestOptions,
} from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { requireAtLeast } from '@millrace/core/provider';
import { catchError, type Observable } from 'rxjs';
import { fromPlain, stringOf } from '../values/from-plain.js';
import { list, type QValue } from '../values/model.js';

/**
 * Evaluates `query`, which is q code, applies it to `args` if there are any, and emits the result
 * in plain JavaScript. Cold. Anything from a user belongs in `args`, where it stays data.
 */
export type Request = <T = unknown>(
  query: string,
  args?: readonly unknown[],
  options?: RequestOptions<T>,
) => Observable<T>;

/** Like `request`, but the result keeps its q types and its columns. */
export type TypedRequest = (
  query: string,
  args?: readonly unknown[],
  options?: Omit<RequestOptions, 'codec'>,
) => Observable<QValue>;

/** A checked query. */
export interface Call {
  readonly query: string;
  readonly args: readonly QValue[];
}

export function toCall(query: unknown, args: unknown = [], options: RequestOptions = {}): Call {
  const text = typeof query === 'string' ? query.trim() : '';
  if (!text) throw invalidArgument('The query is missing, empty or not a string');
  if (!Array.isArray(args)) {
    throw invalidArgument(
      'args must be an array',
      'Options come third: request(query, [], options).',
    );
  }
  requireAtLeast(1, { timeoutMs: options.timeoutMs });
  return { query: text, args: Array.from(args, (arg) => fromPlain(arg)) };
}

/**
 * A query as an IPC value. In a list, q evaluates only the first item, so the arguments stay data.
 */
export function queryValueOf({ query, args }: Call): QValue {
  return args.length ? list([stringOf(query), ...args]) : stringOf(query);
}

export function applyCodec<T>(plain: unknown, codec: AnyCodec<T> | undefined): T {
  return codec ? decodeValue(codec, plain) : (plain as T);
}

/**
 * The only way to refuse an oversized reply is to hang up, which fails the query as disconnected.
 * This reports the size in its place, since that is what the user can act on.
 */
function explainOversizedReply(error: MillraceError): never {
  const { cause, sent } = error;
  if (!(cause instanceof MillraceError && cause.code === 'LIMIT_EXCEEDED')) throw error;
  throw new MillraceError('LIMIT_EXCEEDED', `The query was cut off: ${cause.message}`, { sent });
}

/**
 * Replies are matched to queries by their order. So they are decoded only here, by `read`: one that
 * failed in the socket's `parse` would be skipped, and each later query would get the wrong reply.
 */
export function sendQuery<M extends Frame, R>(
  requests: RequestMux<M>,
  frame: Frame,
  read: (reply: M) => R,
  { timeoutMs, repeatable, exclusive }: RequestOptions & { exclusive?: boolean } = {},
): Observable<R> {
  return requests
    .request({
      name: 'The query',
      frame: () => frame,
      read,
      timeoutMs,
      repeatable,
      exclusive,
      blocking: true,
    })
    .pipe(catchError(explainOversizedReply));
}
