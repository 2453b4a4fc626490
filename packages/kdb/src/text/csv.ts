import { MillraceError } from '@millrace/core';
import Papa from 'papaparse';
import { requireDistinct, type Row } from '../values/plain.js';
import { requireRoomForLines } from '../values/footprint.js';

const notCsv = (fault: string): MillraceError =>
  new MillraceError('DECODE_FAILED', `Not valid CSV: ${fault}`);

/** A header line, then rows. Every cell stays text, since CSV has no types. */
export function parseCsv(text: string): Row[] {
  requireRoomForLines(text);
  // Only the last line break is dropped: in a table of one column, an empty line is a null.
  const { data, errors } = Papa.parse<string[]>(text.replace(/\r?\n$/, ''), { delimiter: ',' });
  const [names = [], ...lines] = data;
  const [error] = errors;
  if (error) throw notCsv(error.message);
  const ragged = lines.findIndex((cells) => cells.length !== names.length);
  if (ragged >= 0) throw notCsv(`row ${ragged + 1} does not have ${names.length} cells`);
  requireDistinct(names);
  return lines.map((cells) => Object.fromEntries(names.map((name, at) => [name, cells[at]])));
}
