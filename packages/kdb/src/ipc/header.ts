import { MillraceError } from '@millrace/core';
import { malformed } from '../values/failures.js';

export const HEADER_BYTES = 8;
export const DEFAULT_MAX_BYTES = 256 * 1024 * 1024;

/** In the order of their codes. */
export const MESSAGE_TYPES = ['async', 'sync', 'response'] as const;
export type MessageType = (typeof MESSAGE_TYPES)[number];

export interface Header {
  readonly isLittle: boolean;
  readonly isCompressed: boolean;
  /** Of the whole message. */
  readonly length: number;
}

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

export const messageTypeOf = (message: Uint8Array): MessageType | undefined =>
  MESSAGE_TYPES[message[1] ?? -1];

export function tooLarge(fault: string): MillraceError {
  const hint = 'Ask for less, or raise `maxFrameBytes`.';
  return new MillraceError('LIMIT_EXCEEDED', `A kdb+ message ${fault}`, { hint });
}

export function checkSize(length: number, maxBytes: number): void {
  if (length > maxBytes) throw tooLarge(`of ${length} bytes is over the limit of ${maxBytes}`);
}

export function readHeader(bytes: Uint8Array, maxBytes: number): Header {
  if (bytes.length < HEADER_BYTES) throw malformed(`it is cut off after ${bytes.length} bytes`);
  const [order = 0, , compression = 0, lengthHigh = 0] = bytes;
  if (order > 1 || !messageTypeOf(bytes) || compression > 2) {
    throw malformed('it does not start with an IPC header');
  }
  // Both belong to capabilities above 3, which we never offer.
  if (compression === 2 || lengthHigh) {
    throw new MillraceError('LIMIT_EXCEEDED', 'kdb+ messages of over 4 GB are not supported');
  }
  const isLittle = order === 1;
  const length = viewOf(bytes).getUint32(4, isLittle);
  if (length <= HEADER_BYTES) throw malformed(`its header gives a length of ${length}`);
  checkSize(length, maxBytes);
  return { isLittle, isCompressed: compression === 1, length };
}
