/** Evaluates the little of q that a client needs to pass arguments as text. */
import { decode } from './ipc.js';
import {
  atom,
  dictionaryOf,
  GENERIC_NULL,
  itemsOf,
  type KdbValue,
  symbol,
  TYPE,
  vectorOrList,
} from './value.js';

/** Calls the function, or reads the table, that has this name. */
export type Apply = (name: string, args: KdbValue[]) => Promise<KdbValue>;

/** The first of these that matches is the next token. */
const TOKEN_PATTERNS = [
  /"(?:[^"\\]|\\.)*"/, // A string or char
  /-9!/, // The function that reads an IPC message
  /0x[\da-f]*/, // Bytes
  /::/, // The generic null
  /-?0[Nnw][hij]?/, // A null or an infinity
  /-?\d+\.?\d*(?:e[+-]?\d+)?[bhijf]?/, // A number, perhaps with its type's letter
  /`[\w.]*/, // A symbol
  /[.a-z][\w.]*/, // A name
  /\S/, // Punctuation
];
const TOKEN = new RegExp(`\\s*(${TOKEN_PATTERNS.map(({ source }) => source).join('|')})`, 'giy');

/** Each type's letter, at the index that is the type's number. */
const TYPE_LETTERS = ' bg xhijefcspmdznuvt';
/** By type letter. */
const INTEGER_NULLS: Readonly<Record<string, bigint>> = {
  h: -(2n ** 15n),
  i: -(2n ** 31n),
  j: -(2n ** 63n),
};
const SPECIAL_FLOATS = new Map([
  ['0n', NaN],
  ['0w', Infinity],
  ['-0w', -Infinity],
]);
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

/** `code` is what follows a backslash: three octal digits, or one character. */
function unescaped(code: string): string {
  if (code.length === 3) return String.fromCharCode(parseInt(code, 8));
  return ESCAPES[code] ?? code;
}

/** In q, one byte in quotes is a char, and any other number of them a string. */
function readQuoted(token: string): KdbValue {
  // An escape stands for a byte, so the text is handled as Latin-1, with a character for each byte.
  const escaped = Buffer.from(token.slice(1, -1)).toString('latin1');
  const plain = escaped.replace(/\\([0-7]{3}|.)/g, (_, code: string) => unescaped(code));
  const bytes = Buffer.from(plain, 'latin1');
  if (bytes.length === 1) return atom(TYPE.char, bytes[0]);
  return { type: TYPE.char, value: bytes.toString() };
}

function readNumber(token: string): KdbValue {
  if (SPECIAL_FLOATS.has(token)) return atom(TYPE.float, SPECIAL_FLOATS.get(token));
  if (/[.ef]/.test(token)) return atom(TYPE.float, parseFloat(token));
  const [, digits = '', letter = 'j'] = /^(.*?)([bhij])?$/.exec(token) ?? [];
  const type = TYPE_LETTERS.indexOf(letter);
  const integer = digits === '0N' ? INTEGER_NULLS[letter] : BigInt(digits);
  return atom(type, type === TYPE.long ? integer : Number(integer));
}

/** `` `$text `` makes a symbol, and a type's letter, as in `"d"$1i`, retypes a number. */
function cast(to: KdbValue, from: KdbValue): KdbValue {
  if (to.type === -TYPE.symbol) {
    const isString = from.type === TYPE.char;
    const text = isString ? (from.value as string) : String.fromCharCode(Number(from.value));
    return symbol(text.trim());
  }
  const letter = String.fromCharCode(to.value as number);
  return atom(TYPE_LETTERS.indexOf(letter), from.value);
}

/** Evaluates a list of a function's name and its arguments, as q's `value` does. */
export function applyList(call: KdbValue, apply: Apply): Promise<KdbValue> {
  const [head, ...args] = itemsOf(call);
  return apply(String(head?.value), args);
}

/**
 * Evaluates literals, casts, lists, dictionaries, `-9!` and calls. Each call goes to `apply`, so
 * code that slipped out of a literal would be seen to run.
 */
export async function evaluate(source: string, apply: Apply): Promise<KdbValue> {
  const tokens = [...source.matchAll(TOKEN)].map((match) => match[1] as string);

  /** Takes the next token if it is this one. */
  function accept(token: string): boolean {
    if (tokens[0] !== token) return false;
    tokens.shift();
    return true;
  }

  /** Expressions with `;` between them, up to the token `end`, or else the end of the source. */
  async function sequence(end?: string): Promise<KdbValue[]> {
    const items: KdbValue[] = [];
    if (tokens[0] !== end) {
      do {
        items.push(await expression());
      } while (accept(';'));
    }
    if (tokens.shift() !== end) throw new Error('parse');
    return items;
  }

  async function term(): Promise<KdbValue> {
    const token = tokens.shift() ?? '';
    if (token === '(') {
      const items = await sequence(')');
      return items.length === 1 ? (items[0] as KdbValue) : vectorOrList(items);
    }
    if (token === '::') return GENERIC_NULL;
    if (token === 'enlist') return vectorOrList([await expression()]);
    if (token === 'value') return applyList(await expression(), apply);
    if (token === '-9!') {
      const hex = tokens.shift()?.slice('0x'.length) ?? '';
      return decode(Buffer.from(hex, 'hex'));
    }
    if (token.startsWith('0x')) return atom(TYPE.byte, Number(token));
    if (token.startsWith('`')) return symbol(token.slice(1));
    if (/^".*"$/s.test(token)) return readQuoted(token);
    if (/^-?\d/.test(token)) return readNumber(token);
    if (/^[.a-z]/i.test(token)) {
      const args = accept('[') ? await sequence(']') : [];
      return apply(token, args);
    }
    throw new Error('parse');
  }

  /** q has no precedence: all that follows an operator is its right side. */
  async function expression(): Promise<KdbValue> {
    const left = await term();
    if (accept('$')) return cast(left, await expression());
    if (accept('!')) return dictionaryOf(left, await expression());
    return left;
  }

  const results = await sequence();
  return results.at(-1) ?? GENERIC_NULL;
}
