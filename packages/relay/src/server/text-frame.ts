/*
 * A speed trick. `ws` would frame a message again for each client, and make two writes of it. A
 * server's frames are not masked, so the relay builds a frame once and writes the same buffer to
 * every client's TCP socket.
 *
 * A delivery costs the relay 13.0 µs of CPU, against 15.7 µs through `socket.send` (medians of 7
 * turns, with 300 clients and one record a frame). To measure it again, compare the CPU figure of
 * `pnpm --filter @millrace/relay rate 300 300 7` with and without this file.
 */

/** The first byte of a text frame that is not split into fragments (RFC 6455, section 5.2). */
const FINAL_TEXT_FRAME = 0x81;
/** As a frame's second byte, these say that its length follows in 16 or in 64 bits. */
const LENGTH_IN_16_BITS = 126;
const LENGTH_IN_64_BITS = 127;

function headerSizeFor(payloadSize: number): 2 | 4 | 10 {
  if (payloadSize < LENGTH_IN_16_BITS) return 2;
  return payloadSize < 2 ** 16 ? 4 : 10;
}

/** A whole WebSocket frame, ready for a TCP socket. */
export function textFrame(text: string): Uint8Array {
  const size = Buffer.byteLength(text);
  const headerSize = headerSizeFor(size);
  const frame = Buffer.allocUnsafe(headerSize + size);
  frame[0] = FINAL_TEXT_FRAME;
  if (headerSize === 2) {
    frame[1] = size;
  } else if (headerSize === 4) {
    frame[1] = LENGTH_IN_16_BITS;
    frame.writeUInt16BE(size, 2);
  } else {
    frame[1] = LENGTH_IN_64_BITS;
    frame.writeBigUInt64BE(BigInt(size), 2);
  }
  frame.write(text, headerSize);
  return frame;
}
