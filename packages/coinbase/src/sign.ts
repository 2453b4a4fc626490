// Signs subscribe frames with a Coinbase Exchange key.
import { MillraceError } from '@millrace/core';
import { fromBase64, invalidArgument, toBase64 } from '@millrace/core/internal';
import { asMillraceError, requireText, resolve } from '@millrace/core/provider';
import { catchError, type Observable, of, switchMap } from 'rxjs';
import type { CoinbaseCredentials, CoinbaseOptions } from './types.js';

const BASE64 = /^([A-Za-z\d+/]{4})*([A-Za-z\d+/]{2}(==)?|[A-Za-z\d+/]{3}=?)?$/;

function requireCredentials(
  credentials: Partial<CoinbaseCredentials> | undefined,
): CoinbaseCredentials {
  const key = requireText('credentials.key', credentials?.key);
  const secret = requireText('credentials.secret', credentials?.secret);
  const passphrase = requireText('credentials.passphrase', credentials?.passphrase);
  if (BASE64.test(secret)) return { key, secret, passphrase };
  throw invalidArgument(
    'credentials.secret is not base64',
    'Use a Coinbase Exchange key. Advanced Trade keys are for another protocol.',
  );
}

/** Coinbase wants a subscription to be signed as if it were a request for `/users/self/verify`. */
export async function sign(secret: string, timestamp: string): Promise<string> {
  const secretBytes = new Uint8Array(fromBase64(secret));
  const algorithm = { name: 'HMAC', hash: 'SHA-256' };
  const key = await crypto.subtle.importKey('raw', secretBytes, algorithm, false, ['sign']);
  const message = new TextEncoder().encode(`${timestamp}GET/users/self/verify`);
  const digest = await crypto.subtle.sign('HMAC', key, message);
  return toBase64(new Uint8Array(digest));
}

/**
 * Gives each subscriber the fields that sign a subscribe frame now, or none without credentials.
 * `onSecrets` is told what must be kept out of errors and traces.
 */
export function signatures(
  { credentials }: CoinbaseOptions,
  onSecrets: (signature: string, ...credentials: string[]) => void,
): Observable<object> {
  if (credentials === undefined) return of({});
  if (typeof credentials !== 'function') requireCredentials(credentials);
  if (!('subtle' in crypto)) {
    throw new MillraceError('UNSUPPORTED', 'Signing needs Web Crypto', {
      hint: 'Browsers offer it only on https and localhost pages.',
    });
  }
  return resolve(credentials).pipe(
    switchMap(async (given) => {
      const { key, secret, passphrase } = requireCredentials(given);
      const timestamp = String(Math.floor(Date.now() / 1000));
      const signature = await sign(secret, timestamp);
      onSecrets(signature, key, secret, passphrase);
      return { key, passphrase, timestamp, signature };
    }),
    catchError((cause: unknown) => {
      // A store of secrets that is down now may be up for the next attempt.
      throw asMillraceError(cause, 'CONNECT_FAILED', 'Cannot sign', { retryable: true });
    }),
  );
}
