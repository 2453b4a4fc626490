import { malformed } from '../values/failures.js';
import { checkSize, HEADER_BYTES, viewOf } from './header.js';

const DATA_START = 12;
/** At best, a flag byte and eight pairs of bytes stand for eight runs of 257. */
const MAX_RATIO = 121;

/** The body of a compressed message. */
export function decompress(message: Uint8Array, isLittle: boolean, maxBytes: number): Uint8Array {
  if (message.length <= DATA_START) throw malformed('its compressed data is cut off');
  const length = viewOf(message).getUint32(HEADER_BYTES, isLittle);
  checkSize(length, maxBytes);
  const size = length - HEADER_BYTES;
  if (size < 1 || size > (message.length - DATA_START) * MAX_RATIO) {
    throw malformed(`${message.length} compressed bytes cannot hold ${length}`);
  }

  const body = new Uint8Array(size);
  /** Where a pair of bytes last started, by the XOR of the two. */
  const pairs = new Uint32Array(256);
  let read = DATA_START;
  let written = 0;
  let unpaired = 0;

  // The ninth bit tells when the eight flags are used up.
  for (let flags = 1; written < size; flags >>= 1) {
    if (flags === 1) flags = (message[read++] ?? 0) | 0x100;
    const isCopy = flags & 1;
    if (read + isCopy >= message.length) throw malformed('its compressed data is cut off');
    const pairsEnd = written + isCopy;
    if (isCopy) {
      let from = pairs[message[read++] as number] as number;
      const end = written + 2 + (message[read++] as number);
      if (from >= written || end > size) throw malformed('its compressed data is corrupt');
      while (written < end) body[written++] = body[from++] as number;
    } else body[written++] = message[read++] as number;
    for (; unpaired < pairsEnd; unpaired++) {
      pairs[(body[unpaired] as number) ^ (body[unpaired + 1] as number)] = unpaired;
    }
    if (isCopy) unpaired = written;
  }
  return body;
}
