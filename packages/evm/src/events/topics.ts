// Turns the `args` option into the topics that a node filters by.
import { invalidArgument } from '@millrace/core/internal';
import { encode } from 'ox/AbiParameters';
import { keccak256 } from 'ox/Hash';
import { fromString } from 'ox/Hex';
import type { Hex } from '../records.js';
import { type EventDescription, type EventInput, isHashed } from './abi.js';
import { reasonOf } from './error-reason.js';

const BYTES = /^0x([\da-f]{2})*$/i;

function encodeTopic(type: string, value: unknown): Hex {
  if (/^u?int\d+$/.test(type)) {
    const isInteger = typeof value === 'bigint' || Number.isSafeInteger(value);
    if (!isInteger) throw new Error('Give a bigint, or a whole number below 2^53');
    return encode([{ type }], [value]);
  }
  if (type === 'bool') return encode([{ type }], [value as boolean]);
  if (typeof value !== 'string') {
    throw new Error(/^tuple|\]$/.test(type) ? 'Give the hash that its topic holds' : 'Give text');
  }
  if (type === 'string') return keccak256(fromString(value));

  const hex = value.trim().toLowerCase() as Hex;
  if (!BYTES.test(hex)) throw new Error('Give 0x and pairs of hex digits');
  if (type === 'bytes') return keccak256(hex);
  return encode([{ type: isHashed(type) ? 'bytes32' : type }], [hex]);
}

function topicsFor({ key, type }: EventInput, choice: unknown): Hex[] | null {
  if (choice == null) return null;
  const values: readonly unknown[] = Array.isArray(choice) ? choice : [choice];
  // A node would read an empty list as "any value", which an emptied watch list never means.
  if (!values.length) throw invalidArgument(`args.${key} is empty`);
  return values.map((value) => {
    try {
      return encodeTopic(type, value);
    } catch (cause) {
      throw invalidArgument(
        `args.${key} must be of type ${type}, not ${String(value)}`,
        `${reasonOf(cause)}.`,
        cause,
      );
    }
  });
}

/** What each topic after the first may be, where `null` is anything. */
export function topicsOf(
  { inputs }: EventDescription,
  args: ReadonlyMap<string, unknown>,
): (Hex[] | null)[] {
  return inputs
    .filter(({ indexed }) => indexed)
    .map((input) => topicsFor(input, args.get(input.key)));
}
