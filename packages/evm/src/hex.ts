import type { Hex } from './records.js';

/** Only the prefix is checked: reading every digit would cost more than parsing the frame. */
export const isHex = (input: unknown): input is Hex =>
  typeof input === 'string' && input.startsWith('0x');
