import { MillraceError } from '@millrace/core';
import { asMillraceError, requireText, resolve } from '@millrace/core/provider';
import { catchError, type Observable, of, switchMap } from 'rxjs';
import type { CoinbaseCredentials, CoinbaseOptions } from './types.js';

function check(credentials: Partial<CoinbaseCredentials> | undefined): CoinbaseCredentials {
  const key = requireText('credentials.key', credentials?.key);
  const secret = requireText('credentials.secret', credentials?.secret);
  const passphrase = requireText('credentials.passphrase', credentials?.passphrase);
  if (/^([\w+/]{4})*([\w+/]{2}(==)?|[\w+/]{3}=?)?$/.test(secret) && !secret.includes('_')) {
    return { key, secret, passphrase };
  }
  throw new MillraceError('INVALID_ARGUMENT', 'credentials.secret is not base64', {
    hint: 'Use a Coinbase Exchange key. Advanced Trade keys are for another protocol.',
  });
}

export async function sign(secret: string, timestamp: string): Promise<string> {
  const bytes = Uint8Array.from(atob(secret), (char) => char.charCodeAt(0));
  const algorithm = { name: 'HMAC', hash: 'SHA-256' };
  const key = await crypto.subtle.importKey('raw', bytes, algorithm, false, ['sign']);
  const text = new TextEncoder().encode(`${timestamp}GET/users/self/verify`);
  return btoa(String.fromCharCode(...new Uint8Array(await crypto.subtle.sign('HMAC', key, text))));
}

/** Gives, for each subscriber, the fields that sign a subscribe frame now. */
export function signatures(
  { credentials }: CoinbaseOptions,
  onSecrets: (signature: string, ...credentials: string[]) => void,
): Observable<object> {
  if (credentials === undefined) return of({});
  if (typeof credentials !== 'function') check(credentials);
  if (!('subtle' in crypto)) {
    throw new MillraceError('UNSUPPORTED', 'Signing needs Web Crypto', {
      hint: 'Browsers offer it only on https and localhost pages.',
    });
  }
  return resolve(credentials).pipe(
    switchMap(async (given) => {
      const { key, secret, passphrase } = check(given);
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
