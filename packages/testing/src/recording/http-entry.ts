import { isUtf8 } from 'node:buffer';
import type { HttpEntry } from './entries.js';
import { TRANSFER_HEADER } from './http-replies.js';

/** A server can hand out credentials that no request has shown yet. */
const CREDENTIAL_HEADER = /cookie|token|secret|key|authorization/i;
const CREDENTIAL_MEMBER =
  /("(?:(?:access|refresh|id|auth|session|connection)_?token|(?:api|secret)_?key|\w*secret|password|passphrase)"\s*:\s*")(?:[^"\\]|\\.)*/gi;

/** The default limit of an HTTP client. */
export const MAX_REPLY_BYTES = 32 * 1024 * 1024;

async function readWithinLimit({ body }: Response): Promise<Buffer | undefined> {
  const reader = body?.getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (let part = await reader?.read(); part?.value; part = await reader?.read()) {
    chunks.push(part.value);
    if ((size += part.value.length) <= MAX_REPLY_BYTES) continue;
    // Not awaited: cancelling a clone settles only once the original is done with too.
    reader?.cancel().catch(() => undefined);
    return undefined;
  }
  return Buffer.concat(chunks);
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
