// One JSON-RPC exchange over HTTP: posting a body, and reading what came back.
import { MillraceError, parseJson, type Target } from '@millrace/core';
import { basicToken } from '@millrace/core/internal';
import { parseRetryAfter } from '@millrace/core/provider';
import { type Fetch, networkFailure, readBytes } from '@millrace/http/internal';
import type { RpcError, RpcMessage } from './server-error.js';

const MAX_QUOTED_LENGTH = 300;

export interface HttpReply {
  readonly status: number;
  readonly retryAfterMs: number | undefined;
  /** Absent if it was over `maxFrameBytes`. */
  readonly text: string | undefined;
}

/** Sends one JSON-RPC body. It rejects only if no whole reply came. */
export async function post(
  fetch: Fetch,
  { url, headers, maxFrameBytes }: Target,
  body: string,
  signal: AbortSignal,
): Promise<HttpReply> {
  const token = basicToken(url);
  const address = url.origin + url.pathname + url.search;
  const allHeaders = new Headers({ 'content-type': 'application/json' });
  if (token) allHeaders.set('authorization', `Basic ${token}`);
  for (const [name, value] of Object.entries(headers)) allHeaders.set(name, value);
  try {
    // Following a redirect would take this endpoint's keys to another host.
    const init = { method: 'POST', headers: allHeaders, body, signal, redirect: 'manual' } as const;
    const response = await fetch(address, init);
    const bytes = await readBytes(response, maxFrameBytes, () => undefined);
    return {
      status: response.status,
      retryAfterMs: parseRetryAfter(response.headers.get('retry-after')),
      text: bytes && new TextDecoder().decode(bytes),
    };
  } catch (error) {
    throw networkFailure(url.host, error);
  }
}

/** The JSON-RPC messages in a reply. An error page has none. */
export function messagesIn({ text = '' }: HttpReply): RpcMessage[] {
  try {
    const items = [parseJson(text)].flat() as (RpcMessage | null)[];
    return items.filter((item) => typeof item === 'object' && item !== null);
  } catch {
    return [];
  }
}

/**
 * The text of a reply to quote in an error. It is quoted whole or not at all, since part of a key
 * would slip past redaction. An HTML page is not quoted.
 */
function wordsOf({ text = '' }: HttpReply): string {
  const isQuotable = text.length <= MAX_QUOTED_LENGTH && !text.includes('<');
  return isQuotable ? text.trim() : '';
}

/** The error for a call that this reply does not answer with a result. */
export function errorIn(reply: HttpReply, given: RpcMessage['error']): RpcError {
  const { status, retryAfterMs, text } = reply;
  const fallback = wordsOf(reply) || 'the reply is not JSON-RPC';
  const fields = typeof given === 'string' ? { message: given } : given;
  const http = { status, retryAfterMs, isTooLarge: text === undefined };
  return { ...(fields ?? { message: fallback }), http };
}

/** Gives the error of a reply which shows that no call will work at this URL with these headers. */
export function refusalOfAll(
  { url }: Target,
  reply: HttpReply,
  messages: readonly RpcMessage[],
  retryable: boolean,
): MillraceError | undefined {
  const { status } = reply;
  const isRpcError = messages.some(({ error }) => typeof error?.code === 'number');
  // Some providers refuse a single method with 403 or 405, but they say so in JSON-RPC.
  const isDenied = status === 401 || (status === 403 && !isRpcError);
  // A browser shows a redirect that it has not followed as status 0.
  const isRedirect = status === 0 || (status >= 300 && status < 400);
  const isWrongUrl = isRedirect || ([404, 405, 426].includes(status) && !isRpcError);
  if (!isDenied && !isWrongUrl) return undefined;
  const code = isDenied ? 'UNAUTHORIZED' : 'CONNECT_FAILED';
  return new MillraceError(code, `${url.host} refused the call with HTTP ${status}`, {
    status,
    retryable,
    serverMessage: wordsOf(reply) || undefined,
    hint: isDenied ? 'Check the key and what it may use.' : 'Check the URL.',
  });
}
