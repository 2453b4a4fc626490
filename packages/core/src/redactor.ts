import { fromBase64, fromByteString, toByteString } from './bytes.js';
import { dropOldest } from './drop-oldest.js';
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
/** The most learned spellings to remember. Rotating tokens would otherwise pile up for ever. */
const MAX_LEARNED = 64;
const SECRET_NAME = /key|token|secret|auth|pass|ticket|sig|cookie|session|jwt/i;
/** Every other header is taken for a credential. */
const PLAIN_HEADER = /^(accept|content-|host$|origin$|user-agent$|if-)|version$/i;

/** How deep plain data is cleaned. That is deeper than any accepted JSON under a chain of causes. */
const MAX_DATA_DEPTH = 300;
/** How deep instances are cleaned. A cause can hold a socket, and through it most of the process. */
const MAX_INSTANCE_DEPTH = 7;

const isPlain = (value: object): boolean => Object.getPrototypeOf(value) === Object.prototype;

/** A name such as `base.erc20_transfers`. */
const TOPIC_NAME = /^[a-z\d_]+\.[a-z\d_]+$/;
/** A name such as `chat.postMessage` or `apps.connections.open`. */
const METHOD_NAME = /^[a-z]+(\.[a-z]+([A-Z][a-z]+)*)+$/;

function looksLikeToken(text: string): boolean {
  return text.length >= 16 && !TOPIC_NAME.test(text) && !METHOD_NAME.test(text);
}

/** The password in an HTTP Basic header, or the user name where that is the key. */
function basicSecret(header: string): string {
  try {
    const base64 = /^basic (.*)/i.exec(header)?.[1] ?? '';
    const pair = new TextDecoder().decode(fromBase64(base64));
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
    if (PLAIN_HEADER.test(name)) continue;
    // A server may echo the token without its scheme.
    const token = value.replace(/^(bearer|basic|token) +/i, '');
    found.push(token, basicSecret(value));
  }
  return found;
}

/** The forms in which a server may echo a secret: as it is, in JSON, or in a URL. */
function spellings(given: string | undefined): string[] {
  // A secret may come from an unset variable, or from a file that ends in a newline.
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
    // The secret is not valid in a URL, or is not percent-encoded, so it has no such spelling.
  }
  return forms;
}

type Mask = (text: string) => string;

/** Node's HTTP parser keeps the bytes that it could not read, and they may echo the request. */
function maskBytes(bytes: Uint8Array, mask: Mask): Uint8Array {
  const text = toByteString(bytes);
  const masked = mask(text);
  return masked === text ? bytes : fromByteString(masked);
}

/** Masks text and bytes, wherever they are in a value. Objects are changed in place. */
function maskDeeply(root: unknown, mask: Mask): unknown {
  const seen = new Set<object>();

  function clean(value: unknown, depth: number): unknown {
    if (typeof value === 'string') return mask(value);
    if (value instanceof Uint8Array) return maskBytes(value, mask);
    if (typeof value !== 'object' || !value || ArrayBuffer.isView(value)) return value;
    const isData = isPlain(value) || Array.isArray(value);
    const maxDepth = isData ? MAX_DATA_DEPTH : MAX_INSTANCE_DEPTH;
    if (depth <= maxDepth && !seen.has(value)) cleanMembers(value, depth);
    return value;
  }

  function cleanMembers(object: object, depth: number): void {
    seen.add(object);
    // Only nested data has its names masked. A password such as `message` must not rename the
    // members of an error or a notice.
    const masksNames = depth > 0 && isPlain(object);
    for (const name of Object.getOwnPropertyNames(object)) {
      const member: unknown = Reflect.get(object, name);
      const cleaned = clean(member, depth + 1);
      const cleanName = masksNames ? mask(name) : name;
      if (cleanName !== name) {
        Reflect.deleteProperty(object, name);
        Reflect.set(object, cleanName, cleaned);
      } else if (!Object.is(cleaned, member)) {
        Reflect.set(object, name, cleaned);
      }
    }
  }

  return clean(root, 0);
}

export function createRedactor(): Redactor {
  const given = new Set<string>();
  const learned = new Set<string>();
  /** Longer secrets are masked first, since one may contain another. A change resets the list. */
  let longestFirst: string[] | undefined;

  function mask(text: string): string {
    longestFirst ??= [...given, ...learned].sort((a, b) => b.length - a.length);
    return longestFirst.reduce((rest, secret) => rest.replaceAll(secret, MASK), text);
  }

  return {
    add(...secrets) {
      for (const form of secrets.flatMap(spellings)) given.add(form);
      longestFirst = undefined;
    },
    learn(url, headers = {}) {
      for (const form of secretsIn(url, headers).flatMap(spellings)) {
        // Deleting it first makes a secret that is still in use the newest.
        learned.delete(form);
        learned.add(form);
      }
      dropOldest(learned, MAX_LEARNED);
      longestFirst = undefined;
    },
    redact: <T>(value: T) => maskDeeply(value, mask) as T,
  };
}
