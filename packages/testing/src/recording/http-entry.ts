import { isUtf8 } from 'node:buffer';
import type { HttpEntry } from './entries.js';
import { TRANSFER_HEADER } from './http-replies.js';

/** A server can hand out credentials that no request has shown yet. */
const CREDENTIAL_HEADER = /cookie|token|secret|key|authorization/i;
/**
 * A JSON member with such a name and a string value. The one group is all that precedes the secret.
 */
const CREDENTIAL_MEMBER =
  /("(?:(?:access|refresh|id|auth|session|connection)_?token|(?:api|secret)_?key|\w*secret|password|passphrase)"\s*:\s*")(?:[^"\\]|\\.)*/gi;

/** The default limit of an HTTP client. */
export const MAX_REPLY_BYTES = 32 * 1024 * 1024;

/** A response's body, or `undefined` if it is over the limit. */
async function readWithinLimit({ body }: Response): Promise<Buffer | undefined> {
  if (!body) return Buffer.alloc(0);
  const reader = (body as ReadableStream<Uint8Array>).getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  while (size <= MAX_REPLY_BYTES) {
    const { done, value } = await reader.read();
    if (done) return Buffer.concat(chunks);
    chunks.push(value);
    size += value.length;
  }
  // This is not awaited, because cancelling a clone settles only once the original is done with
  // too.
  reader.cancel().catch(() => undefined);
  return undefined;
}

/**
 * What a recording keeps of one exchange, or `undefined` if the reply is too large. The request's
 * headers and body are left out.
 */
export async function describeReply(
  url: string,
  { method = 'GET' }: RequestInit,
  response: Response,
): Promise<Omit<HttpEntry, 't' | 'dir'> | undefined> {
  const body = await readWithinLimit(response);
  if (!body) return undefined;
  const headers = [...response.headers].filter(
    ([name]) => !TRANSFER_HEADER.test(name) && !CREDENTIAL_HEADER.test(name),
  );
  return {
    url,
    method: method.toUpperCase(),
    status: response.status,
    headers: Object.fromEntries(headers),
    data: isUtf8(body) ? body.toString().replace(CREDENTIAL_MEMBER, '$1[redacted]') : body,
  };
}
