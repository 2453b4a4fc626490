/*
 * A speed trick. `ws` would frame a message again for each client, and make two writes of it. A
 * server's frames are not masked, so the relay builds a frame once and writes the same buffer to
 * every client's TCP socket.
 *
 * FIGURE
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
