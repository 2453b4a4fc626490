// Strict readers of a node's raw JSON. An RLP encoder would pad odd hex and take other text as
// UTF-8, so that a value could hash as the true one and yet read as another.
import { hexToBytes } from '@noble/hashes/utils.js';
import { mismatch } from './errors.js';

export type Fields = Readonly<Record<string, unknown>>;

const QUANTITY = /^0x[\da-f]{1,64}$/i;

const malformed = (path: string): Error => mismatch(`The node's ${path} is missing or malformed`);

export function readObject(value: unknown, path: string): Fields {
  if (typeof value !== 'object' || value === null) throw malformed(path);
  return value as Fields;
}

export function readList(value: unknown, path: string): readonly unknown[] {
  if (!Array.isArray(value)) throw malformed(path);
  return value;
}

/** Gives the text in lower case. Its digits are checked when it is turned into bytes. */
export function readHex(value: unknown, path: string): string {
  if (typeof value !== 'string' || !value.startsWith('0x')) throw malformed(path);
  return value.toLowerCase();
}

export function readBytes(value: unknown, path: string): Uint8Array {
  const digits = readHex(value, path).slice(2);
  try {
    return hexToBytes(digits);
  } catch {
    throw malformed(path);
  }
}

export function readQuantity(value: unknown, path: string): bigint {
  const isHex = typeof value === 'string' && QUANTITY.test(value);
  const isNumber = typeof value === 'number' && Number.isSafeInteger(value) && value >= 0;
  if (!isHex && !isNumber) throw malformed(path);
  return BigInt(value);
}

export const toQuantity = (value: number | bigint): string => `0x${value.toString(16)}`;
