import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { asMillraceError } from '@millrace/core/provider';

function decodeUtf32(bytes: Buffer, isLittleEndian: boolean): string {
  const characters: string[] = [];
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const code = isLittleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
    characters.push(code > 0x10ffff ? '\ufffd' : String.fromCodePoint(code));
  }
  return characters.join('');
}

/**
 * The files that the command reads begin in ASCII or with a byte order mark, so the first bytes
 * give a wide encoding away. Only comments and spaces can be beyond ASCII, so any code page serves.
 */
function decode(bytes: Buffer): string {
  // Each pattern is a byte order mark, or an ASCII character with the zero bytes that pad it.
  const start = bytes.subarray(0, 4).toString('hex');
  if (/^(fffe|..00)0000/.test(start)) return decodeUtf32(bytes, true);
  if (start.startsWith('0000')) return decodeUtf32(bytes, false);
  if (/^(fffe|..00)/.test(start)) return new TextDecoder('utf-16le').decode(bytes);
  if (/^(feff|00)/.test(start)) return new TextDecoder('utf-16be').decode(bytes);
  return isUtf8(bytes) ? bytes.toString() : bytes.toString('latin1');
}

/** Reads the file that a flag names, however an editor or a shell has saved it. Lines end in `\n`. */
export function readTextFile(flag: string, path: string): string {
  try {
    const text = decode(readFileSync(path));
    // Files that were joined have byte order marks in the middle.
    return text.replaceAll('\ufeff', '').replace(/\r\n?/g, '\n');
  } catch (error) {
    throw asMillraceError(error, 'INVALID_ARGUMENT', `Cannot read ${flag}`);
  }
}
