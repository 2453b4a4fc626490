/** How a server's bytes divide into messages, and how to write bad ones. */
export interface Framing {
  /** The length of the greeting that `bytes` start with, once it is all there. */
  readonly greetingLength: (bytes: Buffer) => number | undefined;
  /** Whether frames follow that greeting. A plain HTTP reply has none. */
  readonly hasFrames: (greeting: Buffer) => boolean;
  readonly frameLength: (bytes: Buffer) => number | undefined;
  /** The payload of a frame that is a whole message. */
  readonly payloadOf: (frame: Buffer) => Buffer | undefined;
  /** A frame like `model` with another payload. */
  readonly withPayload: (model: Buffer, payload: Buffer) => Buffer;
  /** The same message in several frames, where the protocol has that. */
  readonly fragment: (frame: Buffer) => Buffer;
  /** Well-framed messages that mean nothing. */
  readonly garbage: readonly Buffer[];
  /** Bytes after which the link cannot be read. */
  readonly violations: readonly Buffer[];
  readonly goodbyes: readonly Buffer[];
  /** What a server that is not ready says before it hangs up. */
  readonly refusal: string;
}

const FINAL = 0x80;
const TEXT = 1;
const BINARY = 2;
const CLOSE = 8;
const PING = 9;
const NOISE = Buffer.from('fffe00c3289f80ff', 'hex');
const NONSENSE = ['', '{', '<html>502</html>', 'null', '42', '"x"', '[]', '[[]]', '{"soak":1}'];

/** In the place of a length, these say that the true one follows in 2 or in 8 bytes. */
const LENGTH_IN_2_BYTES = 126;
const LENGTH_IN_8_BYTES = 127;

function lengthBytes(length: number): Buffer {
  if (length < LENGTH_IN_2_BYTES) return Buffer.of(length);
  const isShort = length < 2 ** 16;
  const bytes = Buffer.alloc(isShort ? 3 : 9);
  bytes[0] = isShort ? LENGTH_IN_2_BYTES : LENGTH_IN_8_BYTES;
  if (isShort) bytes.writeUInt16BE(length, 1);
  else bytes.writeBigUInt64BE(BigInt(length), 1);
  return bytes;
}

function webSocketFrame(firstByte: number, payload: Buffer): Buffer {
  return Buffer.concat([Buffer.of(firstByte), lengthBytes(payload.length), payload]);
}

function headLength(frame: Buffer): number {
  if (frame[1] === LENGTH_IN_2_BYTES) return 4;
  if (frame[1] === LENGTH_IN_8_BYTES) return 10;
  return 2;
}

export const WEB_SOCKET: Framing = {
  greetingLength: (bytes) =>
    bytes.includes('\r\n\r\n') ? bytes.indexOf('\r\n\r\n') + 4 : undefined,
  hasFrames: (greeting) => greeting.toString().startsWith('HTTP/1.1 101'),
  frameLength(bytes) {
    const head = headLength(bytes);
    if (bytes.length < head) return undefined;
    if (head === 2) return head + bytes.readUInt8(1);
    return head + (head === 4 ? bytes.readUInt16BE(2) : bytes.readUInt32BE(6));
  },
  payloadOf: (frame) =>
    frame[0] === FINAL + TEXT || frame[0] === FINAL + BINARY
      ? frame.subarray(headLength(frame))
      : undefined,
  withPayload: (model, payload) => webSocketFrame(model.readUInt8(), payload),
  fragment(frame) {
    const payload = frame.subarray(headLength(frame));
    const middle = Math.floor(payload.length / 2);
    return Buffer.concat([
      webSocketFrame(frame.readUInt8() - FINAL, payload.subarray(0, middle)),
      webSocketFrame(FINAL + PING, Buffer.alloc(0)),
      webSocketFrame(FINAL, payload.subarray(middle)),
    ]);
  },
  garbage: [
    ...NONSENSE.map((text) => webSocketFrame(FINAL + TEXT, Buffer.from(text))),
    webSocketFrame(FINAL + BINARY, NOISE),
  ],
  violations: [webSocketFrame(FINAL + 3, NOISE), webSocketFrame(FINAL + TEXT, NOISE), NOISE],
  goodbyes: [1000, 1001, 1011, 1012, 1013].map((code) =>
    webSocketFrame(FINAL + CLOSE, Buffer.of(code >> 8, code & 0xff)),
  ),
  refusal: 'HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Length: 0\r\n\r\n',
};

function ipcMessage(messageType: number, payload: Buffer): Buffer {
  const head = Buffer.of(1, messageType, 0, 0, 0, 0, 0, 0);
  head.writeUInt32LE(8 + payload.length, 4);
  return Buffer.concat([head, payload]);
}

export const KDB_IPC: Framing = {
  greetingLength: (bytes) => (bytes.length ? 1 : undefined),
  hasFrames: () => true,
  frameLength: (bytes) => (bytes.length < 8 ? undefined : bytes.readUInt32LE(4)),
  payloadOf: (frame) => frame.subarray(8),
  withPayload: (model, payload) => ipcMessage(model.readUInt8(1), payload),
  fragment: (frame) => frame,
  // Noise, an int, and a list that claims two billion items.
  garbage: [NOISE, Buffer.from('fa01000000', 'hex'), Buffer.from('0000ffffff7f', 'hex')].map(
    (payload) => ipcMessage(0, payload),
  ),
  violations: [NOISE, Buffer.from('0100000003000000', 'hex')],
  goodbyes: [Buffer.alloc(0)],
  refusal: '',
};
