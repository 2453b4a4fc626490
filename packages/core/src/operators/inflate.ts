import { Inflate } from 'pako';
import type { OperatorFunction } from 'rxjs';
import { requireAtLeast } from '../arguments.js';
import { fromBase64 } from '../bytes.js';
import { MillraceError } from '../errors.js';
import type { Frame } from '../socket/transport.js';
import { type DecodeOptions, guardedMap } from './decode.js';

export interface InflateOptions {
  /** `'raw'` is deflate with no header. The default, `'auto'`, tells the three apart. */
  readonly format?: 'auto' | 'raw' | 'zlib' | 'gzip' | undefined;
  /** The most bytes that one payload may inflate to. Default 32 MiB. */
  readonly maxInflatedBytes?: number | undefined;
}

/** zlib's way of choosing a format: 15 is the window, a minus means no header, and 16 more means gzip. */
const WINDOW_BITS = { raw: -15, zlib: 15, gzip: 31 };

function detectFormat(bytes: Uint8Array): keyof typeof WINDOW_BITS {
  const [first = 0, second = 0] = bytes;
  if (first === 0x1f && second === 0x8b) return 'gzip';
  // RFC 1950: a zlib header names deflate and a window of up to 32 KiB, and is a multiple of 31.
  const method = first % 16;
  const windowCode = Math.floor(first / 16);
  const isZlib = method === 8 && windowCode <= 7 && (first * 256 + second) % 31 === 0;
  return isZlib ? 'zlib' : 'raw';
}

function inflatesTooFar(maxInflatedBytes: number): MillraceError {
  const summary = `A payload inflates to over ${maxInflatedBytes} bytes`;
  const hint = 'Raise `maxInflatedBytes` if that is expected.';
  return new MillraceError('LIMIT_EXCEEDED', summary, { hint });
}

/** Decompresses one payload, given as bytes or as base64 text. */
export function inflateFrame(frame: Frame, options: InflateOptions = {}): Uint8Array {
  const { format = 'auto', maxInflatedBytes = 32 * 1024 * 1024 } = options;
  const bytes = typeof frame === 'string' ? fromBase64(frame) : frame;
  const actual = format === 'auto' ? detectFormat(bytes) : format;
  const inflater = new Inflate({ windowBits: WINDOW_BITS[actual], chunkSize: 16_384 });
  let size = 0;
  inflater.onData = (chunk) => {
    size += chunk.length;
    if (size > maxInflatedBytes) throw inflatesTooFar(maxInflatedBytes);
    inflater.chunks.push(chunk);
  };
  const succeeded = inflater.push(bytes, true);
  if (succeeded) return inflater.result;
  throw new MillraceError('DECODE_FAILED', `corrupt or cut-off ${actual} data (${inflater.msg})`);
}

/** Decompresses each payload, given as bytes or as base64 text. */
export function inflate(
  options: InflateOptions & DecodeOptions = {},
): OperatorFunction<Frame, Uint8Array> {
  const { stream = 'inflate', onBadFrame, maxInflatedBytes } = options;
  requireAtLeast(1, { maxInflatedBytes });
  return guardedMap((frame) => inflateFrame(frame, options), stream, onBadFrame);
}
