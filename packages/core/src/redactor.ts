import { fromByteString, toByteString } from './bytes.js';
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

/** Deeper than any JSON that is accepted, under any chain of causes. */
const MAX_DATA_DEPTH = 300;
/** A cause can hold a socket, and through it most of the process. */
const MAX_INSTANCE_DEPTH = 7;

const isPlain = (value: object): boolean => Object.getPrototypeOf(value) === Object.prototype;

/** Long and not a dotted name such as `base.erc20_transfers` or `chat.postMessage`. */
const looksLikeToken = (text: string): boolean =>
  text.length >= 16 && !/^([a-z\d_]+\.[a-z\d_]+|[a-z]+(\.[a-z]+([A-Z][a-z]+)*)+)$/.test(text);

/** The password in an HTTP Basic header, or the user name where that is the key. */
function basicSecret(header: string): string {
  try {
    const pair = new TextDecoder().decode(
      fromByteString(atob(/^basic (.*)/i.exec(header)?.[1] ?? '')),
    );
    const colon = pair.indexOf(':');
    return pair.slice(colon + 1) || pair.slice(0, colon);
  } catch {
    return '';
  }
}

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
    if (!PLAIN_HEADER.test(name))
      found.push(value.replace(/^(bearer|basic|token) +/i, ''), basicSecret(value));
  }
  return found;
}

function spellings(given: string | undefined): string[] {
  // An unset variable, or one read from a file.
  const secret = given?.trim() ?? '';
  // Masking a very short string would garble ordinary words.
  if (secret.length < 4) return [];
  const json = JSON.stringify(secret).slice(1, -1);
  // PHP and .NET each escape one of base64's characters.
  const forms = [secret, json, json.replaceAll('/', '\\/'), json.replaceAll('+', '\\u002B')];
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

  function mask(text: string): string {
    longestFirst ??= [...given, ...learned].sort((a, b) => b.length - a.length);
    return longestFirst.reduce((rest, secret) => rest.replaceAll(secret, MASK), text);
  }

  function clean(value: unknown, depth: number, seen: Set<object>): unknown {
    if (typeof value === 'string') return mask(value);
    if (value instanceof Uint8Array) {
      // Node's HTTP parser keeps what it could not read, and that may be an echo of the request.
      const text = toByteString(value);
      const masked = mask(text);
      return masked === text ? value : fromByteString(masked);
    }
    if (typeof value !== 'object' || !value || ArrayBuffer.isView(value) || seen.has(value))
      return value;
    if (depth > (isPlain(value) || Array.isArray(value) ? MAX_DATA_DEPTH : MAX_INSTANCE_DEPTH))
      return value;
    seen.add(value);
    for (const name of Object.getOwnPropertyNames(value)) {
      const before: unknown = Reflect.get(value, name);
      const cleaned = clean(before, depth + 1, seen);
      // A password such as `message` must not cost an error its own members.
      const maskedName = depth && isPlain(value) ? mask(name) : name;
      if (maskedName !== name) Reflect.deleteProperty(value, name);
      if (maskedName !== name || !Object.is(cleaned, before))
        Reflect.set(value, maskedName, cleaned);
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
    redact: <T>(value: T) => clean(value, 0, new Set()) as T,
  };
}
