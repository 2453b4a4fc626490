// Reads the events out of an ABI, given as JSON or as signatures, and checks them.
import { isObject } from '@millrace/core/codecs';
import { invalidArgument } from '@millrace/core/internal';
import { parseAbi } from 'abitype';
import { keccak256 } from 'ox/Hash';
import { fromString } from 'ox/Hex';
import type { Hex } from '../records.js';
import { reasonOf } from './error-reason.js';
import type { EventsAbi } from './event-types.js';

/** An argument of an event, or a field of a tuple. */
export interface Parameter {
  /** Its key in `args`: its name, or its position if it has none or repeats an earlier one's. */
  readonly key: string;
  /** As in a JSON ABI, such as `uint256` or `tuple[]`. */
  readonly type: string;
  /** The fields of a tuple, or of the tuples in an array. */
  readonly components?: readonly Parameter[];
}

export interface EventInput extends Parameter {
  readonly indexed: boolean;
}

export interface EventDescription {
  readonly name: string;
  /** The hash of its signature, which is the first topic of its logs. */
  readonly topic: Hex;
  readonly inputs: readonly EventInput[];
}

type Item = Readonly<Record<string, unknown>>;

const TYPE = /^[\w.$]+(\[\d*\])*$/;
const NOT_AN_EVENT = /^(function|error|constructor|fallback|receive)\b/;
/** White space at either end, an invisible character, or the mark of text that was decoded wrongly. */
const STRAY_CHARACTER = /^\s|\s$|[\p{C}\uFFFD]/u;
const STRUCT = /^struct\b/;
const MAX_INDEXED = 3;
const EXAMPLE = 'event Transfer(address indexed from, address indexed to, uint256 value)';

/** Signatures are often copied from Solidity, with its line breaks and its semicolon. */
const normalizeSignature = (signature: string): string =>
  signature
    .replace(/\s+/g, ' ')
    .replace(/\( /g, '(')
    .replace(/ \)/g, ')')
    .replace(/; ?$/, '')
    .trim();

function parseSignature(signature: string, structs: readonly string[]): readonly unknown[] {
  if (STRUCT.test(signature) || NOT_AN_EVENT.test(signature)) return [];
  try {
    return parseAbi([...structs, signature]);
  } catch (cause) {
    const summary = `The ABI's "${signature}" cannot be read: ${reasonOf(cause)}`;
    throw invalidArgument(summary, `A signature looks like "${EXAMPLE}".`, cause);
  }
}

function readItems(abi: unknown): Item[] {
  if (!Array.isArray(abi)) {
    const isArtifact = isObject(abi) && 'abi' in abi;
    const hint = isArtifact ? "This is a compiler's artifact: pass its `abi`." : undefined;
    throw invalidArgument('abi must be a list of JSON items or of signatures', hint);
  }
  const given = abi.map((item: unknown) =>
    typeof item === 'string' ? normalizeSignature(item) : item,
  );
  const structs = given.filter((item) => typeof item === 'string' && STRUCT.test(item)) as string[];
  return given.flatMap((item, index) => {
    if (typeof item === 'string') return parseSignature(item, structs) as Item[];
    if (isObject(item)) return [item];
    throw invalidArgument(`Item ${index} of the ABI is neither an object nor a signature`);
  });
}

function readParameters(list: unknown, eventName: string): Parameter[] {
  if (!Array.isArray(list)) {
    throw invalidArgument(`The ABI's ${eventName} lacks its inputs or components`);
  }
  const keys = new Set<string>();
  return list.map((given: unknown, position) => {
    if (!isObject(given) || typeof given.type !== 'string' || !TYPE.test(given.type)) {
      throw invalidArgument(`Input ${position} of the ABI's ${eventName} has no valid type`);
    }
    const { name } = given;
    // A name that starts with a digit could clash with another argument's position.
    const isNamed = typeof name === 'string' && /^\D/.test(name) && !keys.has(name);
    const key = isNamed ? name : String(position);
    keys.add(key);
    // A signature is hashed with the width spelt out.
    const type = given.type.replace(/^u?int\b/, (bare) => `${bare}256`);
    if (!/^tuple\b/.test(type)) return { key, type };
    return { key, type, components: readParameters(given.components, eventName) };
  });
}

/** The parameters as a signature spells them for its hash, such as `(address,(uint256,bool)[])`. */
function canonicalTypes(parameters: readonly Parameter[]): string {
  const types = parameters.map(({ type, components }) =>
    components ? canonicalTypes(components) + type.slice('tuple'.length) : type,
  );
  return `(${types.join(',')})`;
}

function describeEvent({ name, inputs: given }: Item): EventDescription {
  if (typeof name !== 'string' || !name) {
    throw invalidArgument('The ABI has an event without a name');
  }
  // A stray character would give another topic, and so a stream that is empty for no visible reason.
  if (STRAY_CHARACTER.test(name)) {
    throw invalidArgument(`The ABI's event name ${JSON.stringify(name)} has a stray character`);
  }
  const inputs = readParameters(given, name).map((parameter, position) => ({
    ...parameter,
    indexed: (given as Item[])[position]?.indexed === true,
  }));
  if (inputs.filter(({ indexed }) => indexed).length > MAX_INDEXED) {
    throw invalidArgument(`The ABI's ${name} has more than ${MAX_INDEXED} indexed arguments`);
  }
  return { name, topic: keccak256(fromString(name + canonicalTypes(inputs))), inputs };
}

/**
 * The events of an ABI as `events` reads them, in its order and without repeats. Anonymous ones are
 * left out, since nothing in a log tells which of them it is.
 */
export function listEvents(abi: EventsAbi): EventDescription[] {
  const found = new Map<string, EventDescription>();
  for (const item of readItems(abi)) {
    if (item.type !== 'event' || item.anonymous === true) continue;
    const event = describeEvent(item);
    // Events with one signature may index different arguments, as ERC-20's and ERC-721's Transfer do.
    const shape = event.topic + event.inputs.map(({ indexed }) => indexed).join();
    if (!found.has(shape)) found.set(shape, event);
  }
  return [...found.values()];
}

/** Whether an indexed argument of this type stands in its topic only as a hash. */
export const isHashed = (type: string): boolean => /^(string|bytes|tuple)$|\]$/.test(type);
