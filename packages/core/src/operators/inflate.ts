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

const WINDOW_BITS = { raw: -15, zlib: 15, gzip: 31 };

function detect([first = 0, second = 0]: Uint8Array): keyof typeof WINDOW_BITS {
  if (first === 0x1f && second === 0x8b) return 'gzip';
  return (first & 0x8f) === 8 && (first * 256 + second) % 31 === 0 ? 'zlib' : 'raw';
}

/** Decompresses one payload, given as bytes or as base64 text. */
export function inflateFrame(frame: Frame, options: InflateOptions = {}): Uint8Array {
  const { format = 'auto', maxInflatedBytes = 32 * 1024 * 1024 } = options;
  const bytes = typeof frame === 'string' ? fromBase64(frame) : frame;
  const actual = format === 'auto' ? detect(bytes) : format;
  const inflater = new Inflate({ windowBits: WINDOW_BITS[actual], chunkSize: 16_384 });
  let size = 0;
  inflater.onData = (chunk) => {
    if ((size += chunk.length) > maxInflatedBytes) {
      throw new MillraceError(
        'LIMIT_EXCEEDED',
        `A payload inflates to over ${maxInflatedBytes} bytes`,
        {
          hint: 'Raise `maxInflatedBytes` if that is expected.',
        },
      );
    }
    inflater.chunks.push(chunk);
  };
  if (inflater.push(bytes, true)) return inflater.result;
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
