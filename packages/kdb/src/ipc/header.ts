/**
 * The eight bytes that start every IPC message: its byte order (1 for little-endian), its message
 * type, its compression (1 if it is compressed), one spare byte, and its whole length in four.
 */
import { MillraceError } from '@millrace/core';
import { malformed } from '../values/errors.js';

export const HEADER_BYTES = 8;
export const DEFAULT_MAX_BYTES = 256 * 1024 * 1024;

/** In the order of their codes. */
export const MESSAGE_TYPES = ['async', 'sync', 'response'] as const;
export type MessageType = (typeof MESSAGE_TYPES)[number];

export interface Header {
  readonly isLittleEndian: boolean;
  readonly isCompressed: boolean;
  /** The length of the whole message, header included. */
  readonly length: number;
}

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

export const messageTypeOf = (message: Uint8Array): MessageType | undefined =>
  MESSAGE_TYPES[message[1] ?? -1];

export const isCompressed = (message: Uint8Array): boolean => message[2] !== 0;

export function tooLarge(fault: string): MillraceError {
  const hint = 'Ask for less, or raise `maxFrameBytes`.';
  return new MillraceError('LIMIT_EXCEEDED', `A kdb+ message ${fault}`, { hint });
}

export function checkSize(length: number, maxBytes: number): void {
  if (length > maxBytes) throw tooLarge(`of ${length} bytes is over the limit of ${maxBytes}`);
}

export function readHeader(bytes: Uint8Array, maxBytes: number): Header {
  if (bytes.length < HEADER_BYTES) throw malformed(`it is cut off after ${bytes.length} bytes`);
  const byteOrder = bytes[0] as number;
  const compression = bytes[2] as number;
  const spare = bytes[3] as number;
  if (byteOrder > 1 || !messageTypeOf(bytes) || compression > 2) {
    throw malformed('it does not start with an IPC header');
  }
  // Huge messages use a second kind of compression, and the spare byte for more of their length.
  // Both need a capability above 3, which the login never offers.
  if (compression === 2 || spare !== 0) {
    throw new MillraceError('LIMIT_EXCEEDED', 'kdb+ messages of over 4 GB are not supported');
  }
  const isLittleEndian = byteOrder === 1;
  const length = viewOf(bytes).getUint32(4, isLittleEndian);
  if (length <= HEADER_BYTES) throw malformed(`its header gives a length of ${length}`);
  checkSize(length, maxBytes);
  return { isLittleEndian, isCompressed: isCompressed(bytes), length };
}

/** Fills in the header of an uncompressed message, which has been left room for it. */
export function writeHeader(message: Uint8Array, type: MessageType, isLittleEndian: boolean): void {
  message[0] = isLittleEndian ? 1 : 0;
  message[1] = MESSAGE_TYPES.indexOf(type);
  viewOf(message).setUint32(4, message.length, isLittleEndian);
}
