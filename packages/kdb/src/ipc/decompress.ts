/**
 * kdb+'s own compression. After the header comes the length of the original message, and then
 * groups of a flag byte and eight items. The flags, lowest bit first, say what each item is:
 *
 * - 0: one literal byte.
 * - 1: a copy of earlier output, as two bytes. The first is a hash, which finds the start of the
 *   copy in a table that both sides build as they go. The second is the copy's length, less 2.
 *
 * The table has the position at which each pair of adjacent bytes last began, under the XOR of the
 * two. Of the pairs within a copy, only the first is entered.
 */
import { malformed } from '../values/errors.js';
import { checkSize, HEADER_BYTES, viewOf } from './header.js';

const DATA_START = HEADER_BYTES + 4;
const MIN_COPY_BYTES = 2;
/** At best, a flag byte and eight pairs of bytes stand for eight copies of 257. */
const MAX_RATIO = 121;

/** The length of the original body. It is checked before any room is made for it. */
function bodyLengthOf(message: Uint8Array, isLittleEndian: boolean, maxBytes: number): number {
  if (message.length <= DATA_START) throw malformed('its compressed data is cut off');
  const length = viewOf(message).getUint32(HEADER_BYTES, isLittleEndian);
  checkSize(length, maxBytes);
  const bodyLength = length - HEADER_BYTES;
  if (bodyLength < 1 || bodyLength > (message.length - DATA_START) * MAX_RATIO) {
    throw malformed(`${message.length} compressed bytes cannot hold ${length}`);
  }
  return bodyLength;
}

/** The body of a compressed message. */
export function decompress(
  message: Uint8Array,
  isLittleEndian: boolean,
  maxBytes: number,
): Uint8Array {
  const size = bodyLengthOf(message, isLittleEndian, maxBytes);
  const body = new Uint8Array(size);
  const pairStarts = new Uint32Array(256);
  let read = DATA_START;
  let written = 0;
  /** Where the first pair that is not yet in the table begins. */
  let nextPair = 0;
  let flags = 0;
  let flagsLeft = 0;

  while (written < size) {
    if (flagsLeft === 0) {
      flags = message[read] ?? 0;
      flagsLeft = 8;
      read++;
    }
    const isCopy = (flags & 1) === 1;
    flags >>= 1;
    flagsLeft--;

    const itemBytes = isCopy ? 2 : 1;
    if (read + itemBytes > message.length) throw malformed('its compressed data is cut off');
    // A literal completes the pair that began before it, and a copy also its own first pair.
    const pairsEnd = isCopy ? written + 1 : written;

    if (isCopy) {
      const from = pairStarts[message[read] as number] as number;
      const length = MIN_COPY_BYTES + (message[read + 1] as number);
      if (from >= written || written + length > size) {
        throw malformed('its compressed data is corrupt');
      }
      // A copy may overlap its own output to repeat it, so `copyWithin` would not do.
      for (let index = 0; index < length; index++) {
        body[written + index] = body[from + index] as number;
      }
      written += length;
    } else {
      body[written] = message[read] as number;
      written++;
    }
    read += itemBytes;

    while (nextPair < pairsEnd) {
      const hash = (body[nextPair] as number) ^ (body[nextPair + 1] as number);
      pairStarts[hash] = nextPair;
      nextPair++;
    }
    if (isCopy) nextPair = written;
  }
  return body;
}
