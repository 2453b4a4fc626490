import { deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { watch } from '@millrace/support';
import * as t from 'io-ts';
import { defer, map, merge, NEVER, of } from 'rxjs';
import { type RunHelpers, TestScheduler } from 'rxjs/testing';
import { describe, expect, it } from 'vitest';
import {
  decode,
  frameText,
  inflate,
  inflateFrame,
  MillraceError,
  retryBackoff,
  stallTimeout,
} from '../index.js';
import { createRateLimiter } from '../provider.js';

const virtually = (test: (helpers: RunHelpers) => void) => () =>
  new TestScheduler((actual, expected) => expect(actual).toEqual(expected)).run(test);
const withCode = (code: string) => expect.objectContaining({ code });
const steady = { initialDelayMs: 2, jitter: 0 };

describe('retryBackoff', () => {
  it(
    'doubles up to its cap, then gives up',
    virtually(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-#');
      const result = source.pipe(retryBackoff({ ...steady, maxDelayMs: 5, maxRetries: 3 }));
      expectObservable(result).toBe('15ms #', undefined, withCode('RETRIES_EXHAUSTED'));
      expectSubscriptions(source.subscriptions).toBe(['^!', '3ms ^!', '8ms ^!', '14ms ^!']);
    }),
  );

  it(
    'resets only after a stable run',
    virtually(({ cold, expectObservable }) => {
      const runs = [cold('a#'), cold('b#'), cold('c----#'), cold('d|')];
      const result = defer(() => runs.shift()!).pipe(retryBackoff({ ...steady, stableAfterMs: 5 }));
      expectObservable(result).toBe('a--b----c------d|');
    }),
  );

  it(
    "waits out a server's retry-after, even when woken",
    virtually(({ cold, hot, expectObservable }) => {
      const limited = new MillraceError('RATE_LIMITED', 'slow', {
        retryable: true,
        retryAfterMs: 9,
      });
      const runs = [cold('#', {}, limited), cold('a#'), cold('b|')];
      const options = { ...steady, maxDelayMs: 4, wake$: hot('---x-------x') };
      expectObservable(defer(() => runs.shift()!).pipe(retryBackoff(options))).toBe('9ms a-b|');
    }),
  );

  it(
    'passes on what cannot heal, and stops waiting on unsubscribe',
    virtually(({ cold, expectObservable, expectSubscriptions }) => {
      const refused = new MillraceError('UNAUTHORIZED', 'no');
      expectObservable(cold('-#', {}, refused).pipe(retryBackoff())).toBe('-#', undefined, refused);
      const source = cold('-#');
      expectObservable(source.pipe(retryBackoff(steady)), '--!').toBe('');
      expectSubscriptions(source.subscriptions).toBe('^!');
    }),
  );

  it('spreads clients over the jitter range', () => {
    const delays: number[] = [];
    virtually(({ cold, expectObservable }) => {
      const onRetry = ({ delayMs }: { delayMs: number }) => delays.push(delayMs);
      const client = cold('#').pipe(retryBackoff({ initialDelayMs: 1000, onRetry }));
      expectObservable(merge(...Array(200).fill(client)), '-!').toBe('');
    })();
    expect(delays.filter((delay) => delay >= 500 && delay <= 1000)).toHaveLength(200);
    expect(new Set(delays).size).toBeGreaterThan(50);
  });
});

describe('stallTimeout', () => {
  it(
    'counts from the last value, and releases the source',
    virtually(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('--a--b');
      expectObservable(source.pipe(stallTimeout({ timeoutMs: 4 }))).toBe(
        '--a--b---#',
        undefined,
        withCode('STALLED'),
      );
      expectSubscriptions(source.subscriptions).toBe('^--------!');
      expectObservable(NEVER.pipe(stallTimeout({ timeoutMs: 4 }))).toBe(
        '----#',
        undefined,
        withCode('STALLED'),
      );
      expectObservable(of('a').pipe(stallTimeout({ timeoutMs: 4 }))).toBe('(a|)');
    }),
  );
});

describe('createRateLimiter', () => {
  it(
    'serves in order within a sliding window, skipping those who left',
    virtually(({ expectObservable }) => {
      const turn$ = createRateLimiter({ count: 2, perMs: 10, maxQueued: 3 }).turn$.pipe(
        map(() => 'x'),
      );
      expectObservable(turn$, '^').toBe('(x|)');
      expectObservable(turn$, '3ms ^').toBe('3ms (x|)');
      expectObservable(turn$, '4ms ^---!').toBe('');
      expectObservable(turn$, '5ms ^').toBe('10ms (x|)');
      expectObservable(turn$, '6ms ^').toBe('13ms (x|)');
      expectObservable(turn$, '7ms ^').toBe('7ms #', undefined, withCode('LIMIT_EXCEEDED'));
    }),
  );
});

describe('decode', () => {
  const codec = t.type({ n: t.number }, 'Row');

  it('errors on a bad value when nobody would hear of it', async () => {
    const rows = watch(of({ n: 1 }, { n: 'x' }, { n: 3 }).pipe(decode(codec)));
    expect(await rows.ended).toMatchObject({ code: 'DECODE_FAILED', field: 'n' });
    expect(rows.values).toEqual([{ n: 1 }]);
  });

  it('reports and skips, unless nothing decodes', async () => {
    const notices: unknown[] = [];
    const tolerant = decode(codec, { onBadFrame: (notice) => notices.push(notice) });
    expect(watch(of({}, { n: 3 }).pipe(tolerant)).values).toEqual([{ n: 3 }]);
    expect(notices).toEqual([
      { type: 'bad-frame', stream: 'Row', field: 'n', message: 'n: expected number, got nothing' },
    ]);
    expect(await watch(of({}).pipe(tolerant)).ended).toMatchObject({ code: 'DECODE_FAILED' });
  });
});

describe('inflate', () => {
  const text = 'mill race '.repeat(10_000);

  it.each([
    ['raw', deflateRawSync],
    ['zlib', deflateSync],
    ['gzip', gzipSync],
  ] as const)(
    'reads %s as bytes and base64, and refuses it cut off or too large',
    (format, compress) => {
      const bytes = compress(text);
      expect(
        watch(of(bytes, bytes.toString('base64')).pipe(inflate(), map(frameText))).values,
      ).toEqual([text, text]);
      expect(frameText(inflateFrame(bytes, { format, maxInflatedBytes: text.length }))).toBe(text);
      expect(() => inflateFrame(bytes.subarray(0, -3))).toThrow(withCode('DECODE_FAILED'));
      expect(() => inflateFrame(bytes, { maxInflatedBytes: text.length - 1 })).toThrow(
        withCode('LIMIT_EXCEEDED'),
      );
    },
  );

  it.each(['', 'not base64!'])('refuses %j', (frame) => {
    expect(() => inflateFrame(frame)).toThrow(withCode('DECODE_FAILED'));
  });
});
