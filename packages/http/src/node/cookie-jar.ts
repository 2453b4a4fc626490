import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { asMillraceError, requireAtLeast, requireText } from '@millrace/core/provider';
import { Cookie, CookieJar as ToughJar, MemoryCookieStore } from 'tough-cookie';
import type { CookieStore } from '../options.js';
import { invalid } from '../url.js';
import { formatCookieFile, parseCookieFile } from './netscape.js';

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

function withFile<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw asMillraceError(error, 'INVALID_ARGUMENT', 'Cannot use the cookie file');
  }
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
    const bytes = withFile(() => readFileSync(file));
    for (const cookie of parseCookieFile(bytes)) store.putCookie(cookie, ignore);
  }

  function all(): Cookie[] {
    let found: Cookie[] = [];
    // This store calls back at once.
    store.getAllCookies((_, cookies = []) => (found = cookies));
    return found;
  }

  return {
    get: (url) => jar.getCookieStringSync(url),
    set(setCookie, url) {
      const cookie = Cookie.parse(setCookie);
      if (!cookie) return;
      // The library counts Max-Age from the last use, so a cookie in use would never lapse.
      if (typeof cookie.maxAge === 'number') {
        cookie.expires = new Date(Math.max(0, Math.min(Date.now() + cookie.maxAge * 1000, 8e15)));
        cookie.maxAge = null;
      }
      jar.setCookieSync(cookie, url, { ignoreError: true });
      const surplus = all()
        .sort((a, b) => lastUsed(a) - lastUsed(b))
        .slice(0, -maxCookies);
      for (const { domain, path, key } of surplus) {
        store.removeCookie(domain ?? '', path ?? '', key, ignore);
      }
    },
    save() {
      if (!file) throw invalid('This cookie jar has no `file` to save to');
      const text = formatCookieFile(all().filter((cookie) => cookie.TTL() > 0));
      const draft = `${file}.${process.pid}.tmp`;
      withFile(() => {
        writeFileSync(draft, text, { mode: 0o600 });
        renameSync(draft, file);
      });
    },
  };
}
