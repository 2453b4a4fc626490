import { isUtf8 } from 'node:buffer';
import type { HttpEntry } from './entries.js';
import { TRANSFER_HEADER } from './http-replies.js';

/** A server can hand out credentials that no request has shown yet. */
const CREDENTIAL_HEADER = /cookie|token|secret|key|authorization/i;
const CREDENTIAL_MEMBER =
  /("(?:(?:access|refresh|id|auth|session|connection)_?token|(?:api|secret)_?key|\w*secret|password|passphrase)"\s*:\s*")(?:[^"\\]|\\.)*/gi;

/** What a recording keeps of one exchange. The request's headers and body are left out. */
export async function describeReply(
  url: string,
  { method = 'GET' }: RequestInit,
  response: Response,
): Promise<Omit<HttpEntry, 't' | 'dir'>> {
  const body = Buffer.from(await response.arrayBuffer());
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
