/** The options that kdb+'s socket clients share, and their checks. */
import {
  type ConnectionOptions,
  type HeartbeatOptions,
  MillraceError,
  type SocketUrl,
} from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { requireText, resolve } from '@millrace/core/provider';
import { map } from 'rxjs';

export interface KdbAuth {
  readonly username: string;
  readonly password: string;
}

export interface KdbConnectionOptions extends ConnectionOptions {
  /** One URL, or several to fail over between. A function is asked again for each attempt. */
  readonly url: SocketUrl;
  /** Default: the `user:password@` in the URL, if there is one. */
  readonly auth?: KdbAuth | undefined;
  /** The largest inbound message, before and after decompression. Default 256 MiB. */
  readonly maxFrameBytes?: number | undefined;
}

/** For a connection whose replies are matched by their order. */
export interface KdbQueryConnectionOptions extends KdbConnectionOptions {
  /** How a silent link is noticed. Silence while a query runs does not count. */
  readonly heartbeat?: Omit<HeartbeatOptions, 'message'> | false | undefined;
}

export function refuseHeartbeatMessage({ heartbeat }: ConnectionOptions): void {
  if (!heartbeat || !heartbeat.message) return;
  throw invalidArgument("heartbeat.message cannot be set: its answer would be taken for a query's");
}

export function checkAuth(auth: KdbAuth): KdbAuth {
  const username = requireText('auth.username', auth.username);
  // A password may be empty, so `requireText` is called only to word the error for a wrong type.
  const password: unknown = auth.password;
  if (typeof password !== 'string') requireText('auth.password', password);
  if (username.includes(':')) throw invalidArgument('auth.username cannot hold a colon');
  // A zero byte would end the login early, and half a surrogate pair cannot go into a URL.
  if (/\0|\p{Cs}/u.test(username + auth.password)) {
    throw invalidArgument('auth holds a forbidden character');
  }
  // Spaces can be part of a password; the line break that a file adds cannot.
  return { username, password: auth.password.replace(/[\r\n]+$/, '') };
}

/** Credentials travel in the URL, which is the only way in browsers, and is masked by the core. */
export function withAuth(address: string, { username, password }: KdbAuth): string {
  if (!URL.canParse(address)) return address;
  const url = new URL(address);
  url.username = encodeURIComponent(username);
  url.password = encodeURIComponent(password);
  return url.href;
}

/** The `url` to give the core: each address passed through `normalize`, with `auth` in it. */
export function socketUrlOf(
  { url, auth }: KdbConnectionOptions,
  normalize = (address: string): string => address,
): SocketUrl {
  const credentials = auth && checkAuth(auth);
  function prepare(urls: unknown): string[] {
    return [urls].flat().map((input) => {
      const address = normalize(requireText('url', input));
      return credentials ? withAuth(address, credentials) : address;
    });
  }
  if (typeof url === 'function') return () => resolve(url).pipe(map(prepare));
  return prepare(url);
}

/** q answers an upgrade with 501 if it has no `.z.ws`. A retry cannot help, so the error is final. */
export function explainNoHandler(error: MillraceError): MillraceError {
  if (error.status !== 501) return error;
  return new MillraceError('UNSUPPORTED', 'kdb+ refused the WebSocket with HTTP 501', {
    cause: error,
    status: 501,
    hint: 'Define .z.ws in that process.',
  });
}
