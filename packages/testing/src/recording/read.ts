import { isUtf8 } from 'node:buffer';
import { readFile } from 'node:fs/promises';
import { MillraceError } from '@millrace/core';
import { asMillraceError } from '@millrace/core/provider';
import type { RecordingEntry } from './entries.js';
import { toEntry } from './line.js';

export interface ReadRecordingOptions {
  /**
   * Called if the last line is cut off, as when a recorder was killed; the lines before it are
   * then returned. By default the error is thrown.
   */
  readonly onCutOff?: ((error: MillraceError) => void) | undefined;
}

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;

/** Windows PowerShell writes UTF-16. A recording starts in ASCII, so a zero byte gives it away. */
function toUtf8(bytes: Buffer): Buffer {
  const [first, second] = bytes;
  const isLittleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  if (!isLittleEndian && !isBigEndian) return bytes;
  // A file that was cut off may end in half a character.
  const evenLength = bytes.length - (bytes.length % 2);
  const copy = Buffer.from(bytes.subarray(0, evenLength));
  if (isBigEndian) copy.swap16();
  return Buffer.from(copy.toString('utf16le'));
}

/** Splits bytes and not text, because a long recording would not fit in one string. */
function splitLines(bytes: Buffer): Buffer[] {
  const separator = bytes.includes(LINE_FEED) ? LINE_FEED : CARRIAGE_RETURN;
  const lines: Buffer[] = [];
  let start = 0;
  while (start < bytes.length) {
    const found = bytes.indexOf(separator, start);
    const end = found < 0 ? bytes.length : found;
    lines.push(bytes.subarray(start, end));
    start = end + 1;
  }
  return lines;
}

/** `trim` also removes a byte-order mark, which can start any line of files that were joined. */
const textOf = (line: Buffer): string => line.toString().trim();

/** The value of a line, or `undefined` if it is not JSON. */
function parseLine(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Whether a line opens an object and never closes it, which tells a cut line from a mistyped one. */
function isUnfinished(text: string): boolean {
  let depth = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '\\') at++;
    else if (char === '"') inString = !inString;
    else if (!inString && char === '{') depth++;
    else if (!inString && char === '}') depth--;
    if (depth <= 0) return false;
  }
  return true;
}

function parse(source: Uint8Array, name: string, options: ReadRecordingOptions): RecordingEntry[] {
  const bytes = Buffer.from(source.buffer, source.byteOffset, source.length);
  const lines = splitLines(toUtf8(bytes));
  const lastIndex = lines.findLastIndex((line) => textOf(line) !== '');
  const entries: RecordingEntry[] = [];
  for (const [index, line] of lines.entries()) {
    const text = textOf(line);
    if (!text) continue;
    const failure = (problem: string, hint?: string): MillraceError =>
      new MillraceError('DECODE_FAILED', `Line ${index + 1} of ${name} ${problem}`, { hint });
    const value = parseLine(text);
    if (value === undefined && index === lastIndex && isUnfinished(text)) {
      const error = failure('is cut off');
      if (!options.onCutOff) throw error;
      options.onCutOff(error);
      break;
    }
    if (!isUtf8(line)) throw failure('is not UTF-8', 'Unpack the file, or save it as UTF-8.');
    if (value === undefined) {
      throw failure('is not JSON', 'A recording has one JSON object on each line.');
    }
    try {
      entries.push(toEntry(value));
    } catch (error) {
      throw failure(`is not an entry: ${(error as Error).message}`);
    }
  }
  return entries;
}

/** Reads a recording that is in memory. Throws `DECODE_FAILED` naming the first bad line. */
export function parseRecording(
  source: string | Uint8Array,
  options: ReadRecordingOptions = {},
): RecordingEntry[] {
  return parse(typeof source === 'string' ? Buffer.from(source) : source, 'the recording', options);
}

/** Reads a recording from a file. Rejects with `DECODE_FAILED` naming the first bad line. */
export async function readRecording(
  path: string | URL,
  options: ReadRecordingOptions = {},
): Promise<RecordingEntry[]> {
  const bytes = await readFile(path).catch((error: unknown) => {
    throw asMillraceError(error, 'INVALID_ARGUMENT', 'Cannot read the recording');
  });
  return parse(bytes, String(path), options);
}
