// A bounded cookie jar on tough-cookie, which can be kept in a file that curl also reads.
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { asMillraceError, requireAtLeast, requireText } from '@millrace/core/provider';
import { Cookie, CookieJar as ToughJar, MemoryCookieStore } from 'tough-cookie';
import { invalidInput } from '../failures.js';
import type { CookieStore } from '../options.js';
import { expiryDate, formatCookieFile, parseCookieFile } from './cookie-file.js';

export interface CookieJarOptions {
  /** A cookie file in curl's format: read now if it exists, and written by `save()`. */
  readonly file?: string | undefined;
  /** Beyond this, the least recently used cookie is forgotten. Default 3,000. */
  readonly maxCookies?: number | undefined;
}

export interface CookieJar extends CookieStore {
  /** Writes the cookies to `file`, readable by its owner alone. */
  readonly save: () => void;
}

const ignore = (): void => undefined;
const lastUsed = ({ lastAccessed }: Cookie): number => Number(lastAccessed) || 0;

function explainingFileErrors<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw asMillraceError(error, 'INVALID_ARGUMENT', 'Cannot use the cookie file');
  }
}

/** Writes beside the file and then renames, so that a crash cannot leave half a file. */
function replaceFile(file: string, text: string): void {
  const draft = `${file}.${process.pid}.tmp`;
  writeFileSync(draft, text, { mode: 0o600 });
  renameSync(draft, file);
}

function cookiesIn(store: MemoryCookieStore): Cookie[] {
  let found: Cookie[] = [];
  // The store in memory calls back at once.
  store.getAllCookies((_error, cookies = []) => {
    found = cookies;
  });
  return found;
}

function dropLeastRecentlyUsed(store: MemoryCookieStore, maxCookies: number): void {
  const oldestFirst = cookiesIn(store).sort((left, right) => lastUsed(left) - lastUsed(right));
  const surplus = oldestFirst.slice(0, -maxCookies);
  for (const { domain, path, key } of surplus) {
    store.removeCookie(domain ?? '', path ?? '', key, ignore);
  }
}

/** The library counts Max-Age from the last use, so a cookie in use would never lapse. */
function convertMaxAgeToExpiry(cookie: Cookie): void {
  if (typeof cookie.maxAge !== 'number') return;
  cookie.expires = expiryDate(Date.now() + cookie.maxAge * 1000);
  cookie.maxAge = null;
}

/** Keeps cookies by domain, path, expiry and `Secure`, for the `cookies` option of `createHttp`. */
export function createCookieJar({
  maxCookies = 3000,
  ...options
}: CookieJarOptions = {}): CookieJar {
  requireAtLeast(1, { maxCookies });
  const file = options.file === undefined ? undefined : requireText('file', options.file);
  const store = new MemoryCookieStore();
  const jar = new ToughJar(store);
  if (file && existsSync(file)) {
    const bytes = explainingFileErrors(() => readFileSync(file));
    for (const cookie of parseCookieFile(bytes)) store.putCookie(cookie, ignore);
  }

  return {
    get: (url) => jar.getCookieStringSync(url),
    set(setCookie, url) {
      const cookie = Cookie.parse(setCookie);
      if (!cookie) return;
      convertMaxAgeToExpiry(cookie);
      jar.setCookieSync(cookie, url, { ignoreError: true });
      dropLeastRecentlyUsed(store, maxCookies);
    },
    save() {
      if (!file) throw invalidInput('This cookie jar has no `file` to save to');
      const unexpired = cookiesIn(store).filter((cookie) => cookie.TTL() > 0);
      const text = formatCookieFile(unexpired);
      explainingFileErrors(() => replaceFile(file, text));
    },
  };
}
