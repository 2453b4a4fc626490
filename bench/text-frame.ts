const FINAL_TEXT_FRAME = 0x81;
/** In the place of a length, these say that the true one follows in 2 or in 8 bytes. */
const LENGTH_IN_2_BYTES = 126;
const LENGTH_IN_8_BYTES = 127;

function headerFor(length: number): Buffer {
  if (length < LENGTH_IN_2_BYTES) return Buffer.of(FINAL_TEXT_FRAME, length);
  if (length < 2 ** 16) {
    const header = Buffer.of(FINAL_TEXT_FRAME, LENGTH_IN_2_BYTES, 0, 0);
    header.writeUInt16BE(length, 2);
    return header;
  }
  const header = Buffer.of(FINAL_TEXT_FRAME, LENGTH_IN_8_BYTES, 0, 0, 0, 0, 0, 0, 0, 0);
  header.writeBigUInt64BE(BigInt(length), 2);
  return header;
}

/**
 * A server's WebSocket frames as raw bytes. Framed in advance, they let the server outrun every
 * client, so that all clients read equally full buffers.
 */
export function textFrames(texts: string[]): Buffer {
  const bodies = texts.map((text) => Buffer.from(text));
  return Buffer.concat(bodies.flatMap((body) => [headerFor(body.length), body]));
}
