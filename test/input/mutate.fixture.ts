import { inspect } from 'node:util';
import { deflateRawSync, inflateRawSync } from 'node:zlib';

import { expect } from 'vitest';

import type { Random } from '../soak/random.js';
import { expectPlain, POISON } from './prototypes.fixture.js';

/** Stands in a parsed frame where a text will go that `JSON.stringify` could not write. */
const HOLE = '\u0001hole';

const STRANGERS = [
  ...['null', 'true', '""', '"x"', '[]', '[null]', '[[]]', '{}', '-1', '0', '1.5', '"-1"', '"0x"'],
  ...['"NaN"', '1e999999999', '"1e999999999"', '1e300', '"__proto__"', '"constructor"'],
  ...[`{${POISON}}`, '{"toString":null,"valueOf":null}', '{"length":1e9}'],
];

type Place = [holder: any, key: string];

function placesIn(holder: any): Place[] {
  if (typeof holder !== 'object' || !holder) return [];
  return Object.keys(holder).flatMap((key): Place[] => [[holder, key], ...placesIn(holder[key])]);
}

/** Changes, removes or adds one thing somewhere in a JSON text, which stays valid. */
function mutateJson(text: string, secret: string, { below, pick }: Random) {
  const root = { frame: JSON.parse(text) };
  const places = placesIn(root);
  // Shallow places, which come first, steer a frame; the many deep ones would crowd them out.
  const [holder, key] = places[below(1 + below(places.length))]!;
  const kind = holder === root ? 2 : below(6);
  if (kind === 0 && Array.isArray(holder)) holder.splice(Number(key), 1);
  else if (kind === 0) Reflect.deleteProperty(holder, key);
  else if (kind === 1 && !Array.isArray(holder)) holder[HOLE] = 0;
  else holder[key] = HOLE;
  const hole = JSON.stringify(HOLE);
  const stranger = below(8) ? pick(STRANGERS) : JSON.stringify(secret);
  return JSON.stringify(root.frame).replace(`${hole}:0`, POISON).replace(hole, stranger);
}

function mutateBytes(payload: Buffer, { below, pick }: Random) {
  if (!below(4)) return payload.subarray(0, 1 + below(payload.length));
  const copy = Buffer.from(payload);
  copy[below(copy.length)] = pick([0, 1, 11, 98, 99, 0x7f, below(128)]);
  return copy;
}

/** A near miss of a valid payload. `secret` is one of the values that it may gain. */
export function mutate(payload: Buffer, secret: string, random: Random): Buffer {
  // Bittrex's records are JSON too, deflated and in base64.
  const packed = /"(?:R":|A":\[)"([\w+/]{40,}=*)"/.exec(String(payload))?.[1];
  if (packed && random.below(3)) {
    const inner = mutate(inflateRawSync(Buffer.from(packed, 'base64')), secret, random);
    return Buffer.from(String(payload).replace(packed, deflateRawSync(inner).toString('base64')));
  }
  const isJson = /^[[{]/.test(payload.toString('latin1', 0, 1));
  return isJson
    ? Buffer.from(mutateJson(String(payload), secret, random))
    : mutateBytes(payload, random);
}

/** The engine's words, which mean that a check is missing. */
const ENGINE_WORDS =
  /Cannot (read prop|destructure)|is not (a function|iterable)|Invalid (array|time)|call stack/;

/** Whatever a client told its user names no key, is in our own words and has its own prototype. */
export function expectFitToShow(told: unknown, key: string) {
  const lines = inspect(told, { depth: null, maxArrayLength: null }).split('\n');
  const unfit = new Set(lines.filter((line) => line.includes(key) || ENGINE_WORDS.test(line)));
  expect([...unfit].join('\n')).toBe('');
  expectPlain(told);
}
