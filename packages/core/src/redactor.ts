import { basicToken } from './userinfo.js';

/** Remembers credentials and removes them from whatever is shown to users. */
export interface Redactor {
  readonly add: (...secrets: readonly string[]) => void;
  /** Learns the credentials that a URL and its headers carry. */
  readonly learn: (url: URL, headers?: Readonly<Record<string, string>>) => void;
  /** Returns clean text. Errors and plain objects are cleaned in place, causes included. */
  readonly redact: <T>(value: T) => T;
}

const MASK = '[redacted]';
/** Rotating tokens would otherwise grow the list for ever. */
const MOST_LEARNED = 64;
const SECRET_NAME = /key|token|secret|auth|pass|ticket|sig|cookie|session|jwt/i;
const PLAIN_HEADER = /^(accept|content-|host$|origin$|user-agent$|if-)|version$/i;

/** Long and not a dotted name such as `base.erc20_transfers` or `chat.postMessage`. */
const looksLikeToken = (text: string): boolean =>
  text.length >= 16 && !/^([a-z\d_]+\.[a-z\d_]+|[a-z]+(\.[a-z]+([A-Z][a-z]+)*)+)$/.test(text);

function secretsIn(url: URL, headers: Readonly<Record<string, string>>): string[] {
  const found = [
    url.password || url.username,
    basicToken(url),
    ...url.pathname.split('/').filter(looksLikeToken),
  ];
  url.searchParams.forEach((value, name) => {
    if (SECRET_NAME.test(name) || looksLikeToken(value)) found.push(value);
  });
  for (const [name, value] of Object.entries(headers)) {
    // A server may echo the token without its scheme.
    if (!PLAIN_HEADER.test(name)) found.push(value.replace(/^(bearer|basic|token) +/i, ''));
  }
  return found;
}

function spellings(secret: string): string[] {
  // Masking a very short string would garble ordinary words.
  if (secret.length < 4) return [];
  const forms = [secret, JSON.stringify(secret).slice(1, -1)];
  try {
    forms.push(encodeURIComponent(secret));
    forms.push(decodeURIComponent(secret));
  } catch {
    // Not percent-encoded text, so it has no such spelling.
  }
  return forms;
}

export function createRedactor(): Redactor {
  const given = new Set<string>();
  const learned = new Set<string>();
  let longestFirst: string[] | undefined;

  function clean(value: unknown, depth: number): unknown {
    if (typeof value === 'string') {
      longestFirst ??= [...given, ...learned].sort((a, b) => b.length - a.length);
      return longestFirst.reduce((text, secret) => text.replaceAll(secret, MASK), value);
    }
    if (typeof value === 'object' && value && depth < 8 && !ArrayBuffer.isView(value)) {
      for (const name of Object.getOwnPropertyNames(value)) {
        const before: unknown = Reflect.get(value, name);
        const cleaned = clean(before, depth + 1);
        if (!Object.is(cleaned, before)) Reflect.set(value, name, cleaned);
      }
    }
    return value;
  }

  return {
    add(...secrets) {
      for (const form of secrets.flatMap(spellings)) given.add(form);
      longestFirst = undefined;
    },
    learn(url, headers = {}) {
      for (const form of secretsIn(url, headers).flatMap(spellings)) {
        learned.delete(form);
        learned.add(form);
      }
      for (const oldest of learned) if (learned.size > MOST_LEARNED) learned.delete(oldest);
      longestFirst = undefined;
    },
    redact: <T>(value: T) => clean(value, 0) as T,
  };
}
