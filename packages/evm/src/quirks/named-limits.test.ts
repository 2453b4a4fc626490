import { MillraceError } from '@millrace/core';
import { expect, test } from 'vitest';
import { readRangeRefusal } from './named-limits.js';

const read = (serverMessage: string) =>
  readRangeRefusal(
    new MillraceError('SERVER_ERROR', 'eth_getLogs failed', { serverMessage }),
    1_000_000,
    1_049_999,
  );

test.each([
  ['range 49999 exceeds limit of 10000', { of: 'blocks', limit: 10_000 }],
  ['eth_getLogs is limited to a 10,000 range', { of: 'blocks', limit: 10_000 }],
  [
    'block range is larger than max block range, block range = 49999, max block range = 5000',
    { of: 'blocks', limit: 5000 },
  ],
  [
    'You can make eth_getLogs requests with up to a 500 block range. Based on your parameters, this block range should work: [0xf4240, 0xf4433]',
    { of: 'blocks', limit: 500 },
  ],
  ['block range too high', { of: 'blocks', limit: undefined }],
  ['query returned more than 10000 results', { of: 'logs', limit: 10_000, blocks: undefined }],
  [
    'query returned more than 10000 results. Try with this block range [0xf4240, 0xf4249].',
    { of: 'logs', limit: 10_000, blocks: 10 },
  ],
  ['Unable to complete request at this time', undefined],
])('reads the refusal "%s"', (words, meaning) => {
  expect(read(words)).toEqual(meaning);
});
