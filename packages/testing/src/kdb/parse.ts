import { decode } from './ipc.js';
import { itemsOf, joined, type KdbValue, LETTERS, NOTHING } from './value.js';

const TOKEN =
  /\s*("(?:[^"\\]|\\.)*"|-9!|0x[\da-f]*|::|-?0[Nnw][hij]?|-?\d+\.?\d*(?:e[+-]?\d+)?[bhijf]?|`[\w.]*|[.a-z][\w.]*|\S)/giy;
const NULLS: Readonly<Record<string, bigint>> = {
  h: -(2n ** 15n),
  i: -(2n ** 31n),
  j: -(2n ** 63n),
};
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

function unquote(token: string): KdbValue {
  const latin = Buffer.from(token.slice(1, -1))
    .toString('latin1')
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
  const bytes = Buffer.from(latin, 'latin1');
  return bytes.length === 1 ? { type: -10, value: bytes[0] } : { type: 10, value: String(bytes) };
}

function number(token: string): KdbValue {
  if (/^-?0[nw]$/.test(token)) {
    return { type: -9, value: token === '0n' ? NaN : token === '0w' ? Infinity : -Infinity };
  }
  if (/[.ef]/.test(token)) return { type: -9, value: parseFloat(token) };
  const [, digits = '', letter = 'j'] = /^(.*?)([bhij])?$/.exec(token) ?? [];
  const whole = digits === '0N' ? NULLS[letter] : BigInt(digits);
  return { type: -LETTERS.indexOf(letter), value: letter === 'j' ? whole : Number(whole) };
}

function cast(to: KdbValue, from: KdbValue): KdbValue {
  if (to.type === -11) {
    const text =
      from.type === 10 ? (from.value as string) : String.fromCharCode(Number(from.value));
    return { type: -11, value: text.trim() };
  }
  return { type: -LETTERS.indexOf(String.fromCharCode(to.value as number)), value: from.value };
}

/**
 * Evaluates the little of q that arguments need: literals, casts, lists, dictionaries, `-9!` and
 * calls. Each call goes to `apply`, so code that slipped out of a literal would be seen to run.
 */
export async function evaluate(
  source: string,
  apply: (name: string, args: KdbValue[]) => Promise<KdbValue>,
): Promise<KdbValue> {
  const tokens = [...source.matchAll(TOKEN)].map((match) => match[1] as string);
  const skip = (token: string): boolean => tokens[0] === token && !!tokens.shift();

  async function sequence(end?: string): Promise<KdbValue[]> {
    const items: KdbValue[] = [];
    if (tokens[0] !== end) {
      do items.push(await expression());
      while (skip(';'));
    }
    if (tokens.shift() !== end) throw new Error('parse');
    return items;
  }

  async function term(token = ''): Promise<KdbValue> {
    if (token === '(') {
      const items = await sequence(')');
      return items.length === 1 ? (items[0] as KdbValue) : joined(items);
    }
    if (token === '::') return NOTHING;
    if (token === 'enlist') return joined([await expression()]);
    if (token === '-9!') return decode(Buffer.from(tokens.shift()?.slice(2) ?? '', 'hex'));
    if (token === 'value') {
      const [head, ...args] = itemsOf(await expression());
      return apply(String(head?.value), args);
    }
    if (token.startsWith('0x')) return { type: -4, value: Number(token) };
    if (token.startsWith('`')) return { type: -11, value: token.slice(1) };
    if (/^".*"$/s.test(token)) return unquote(token);
    if (/^-?\d/.test(token)) return number(token);
    if (/^[.a-z]/i.test(token)) return apply(token, skip('[') ? await sequence(']') : []);
    throw new Error('parse');
  }

  async function expression(): Promise<KdbValue> {
    const left = await term(tokens.shift());
    if (skip('$')) return cast(left, await expression());
    return skip('!') ? { type: 99, value: [left, await expression()] } : left;
  }

  return (await sequence()).at(-1) ?? NOTHING;
}
