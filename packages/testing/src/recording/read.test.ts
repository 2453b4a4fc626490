import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { parseRecording, readRecording, type RecordingEntry } from './index.js';
import { toLine } from './line.js';

const entries: RecordingEntry[] = [
  { t: 0, dir: 'out', data: '{"subscribe":"€"}' },
  { t: 1.5, dir: 'in', data: 'line\nbreak\u2028 €' },
];
const text = entries.map(toLine).join('');
const utf16 = (source: string) => Buffer.from(source, 'utf16le');

describe('parseRecording', () => {
  it.each([
    ['a byte-order mark', `\ufeff${text}`],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['blank lines', `\n${text.replaceAll('\n', '\n \t\n\n')}`],
    ['no last line feed', text.trimEnd()],
    ['joined files', entries.map((entry) => `\ufeff${toLine(entry)}`).join('')],
    ['UTF-16LE', utf16(`\ufeff${text}`)],
    ['UTF-16BE', utf16(`\ufeff${text}`).swap16()],
    ['UTF-16 without a mark', utf16(text)],
    ['fields of a later release', text.replaceAll('{"t"', '{"later":1,"t"')],
  ])('reads the same with %s', (_, source) => {
    expect(parseRecording(source)).toStrictEqual(entries);
  });

  it('names a last line that is cut off at any byte, and can keep the rest', () => {
    const bytes = Buffer.from(text);
    for (let end = bytes.indexOf('\n') + 2; end < bytes.length - 1; end++) {
      const cut = bytes.subarray(0, end);
      expect(() => parseRecording(cut)).toThrow('Line 2 of the recording is cut off');
      const onCutOff = vi.fn();
      expect(parseRecording(cut, { onCutOff })).toEqual(entries.slice(0, 1));
      expect(onCutOff).toHaveBeenCalledOnce();
    }
  });

  it.each([
    ['{"t":0,"dir":"in', 'is not JSON'],
    ['{"version":2,"dir":"in","data":""}', 'not in format version 1.*newer Millrace'],
    ['{"dir":"in","data":"","headers":{"date":null}}', 'headers: expected a string for date'],
    ['[1]', 'expected an object'],
    ['{"dir":"up","data":""}', 'dir: expected "in" or "out"'],
    ['{"dir":"in","data":{}}', 'data: expected a string'],
    ['{"dir":"in","data":"!","encoding":"base64"}', 'data: expected base64'],
    ['{"dir":"in","data":"00","encoding":"hex"}', 'encoding: expected "base64"'],
    ['{"dir":"http","data":"","url":"/a"}', 'url: expected an absolute URL'],
    ['{"dir":"in","data":"caf\xe9"}', 'is not UTF-8'],
  ])('names the line and the cause for %s', (line, cause) => {
    const source = Buffer.concat([Buffer.from(`\n${line}\n`, 'latin1'), Buffer.from(text)]);
    expect(() => parseRecording(source, { onCutOff: vi.fn() })).toThrow(
      new RegExp(`^Line 2 .*${cause}`),
    );
  });

  it.each(['{"dir":"in","data":"{",}', '{"dir":"in","data":""},', 'the end'])(
    'does not take a whole last line for a cut one: %s',
    (line) => {
      expect(() => parseRecording(text + line, { onCutOff: vi.fn() })).toThrow(
        /^Line 3 .*not JSON/,
      );
    },
  );

  it('reads back whatever was written', () => {
    const frame = fc.record({
      t: fc.nat(),
      dir: fc.constantFrom('in', 'out'),
      conn: fc.nat(),
      data: fc.oneof(fc.string({ unit: 'binary' }), fc.uint8Array()),
    });
    fc.assert(
      fc.property(fc.array(frame), (frames) => {
        expect(parseRecording(frames.map(toLine).join(''))).toEqual(frames);
      }),
      { seed: 1 },
    );
  });
});

it('names a file that is missing', async () => {
  await expect(readRecording('no-such-file.jsonl')).rejects.toMatchObject({
    code: 'INVALID_ARGUMENT',
    message: expect.stringContaining('no-such-file.jsonl'),
  });
});
