import * as E from 'fp-ts/lib/Either.js';
import { concat, defer, EMPTY, lastValueFrom, of, throwError, toArray } from 'rxjs';
import { expect, it } from 'vitest';
import * as c from './codecs/index.js';
import { decodeEither, toEither, toTaskEither } from './fp.js';
import { MillraceError } from './index.js';

const gap = new MillraceError('GAP', 'lost');
const leftWith = (details) => E.left(expect.objectContaining(details));

it('gives records as Rights, and the error as one last Left', async () => {
  const records$ = concat(
    of(1, 2),
    throwError(() => gap),
  );
  expect(await lastValueFrom(records$.pipe(toEither(), toArray()))).toEqual([
    E.right(1),
    E.right(2),
    E.left(gap),
  ]);
});

it('sends a request each time its task is run, and not before', async () => {
  let sent = 0;
  const request$ = defer(() => {
    sent++;
    return of(sent);
  });
  const task = toTaskEither(request$);
  expect(sent).toBe(0);
  expect([await task(), await task()]).toEqual([E.right(1), E.right(2)]);
});

it('turns every way in which a request can fail into a Left', async () => {
  const cause = new TypeError('oops');
  const throwing = () => {
    throw cause;
  };
  expect(await toTaskEither(throwError(() => gap))()).toEqual(E.left(gap));
  expect(await toTaskEither(EMPTY)()).toEqual(leftWith({ code: 'CLOSED' }));
  expect(await toTaskEither(throwing)()).toEqual(leftWith({ code: 'INVALID_ARGUMENT', cause }));
});

it('decodes into an Either', () => {
  const decode = decodeEither(c.object('Fee', { value: c.amount }));
  expect(decode({ value: '0x10' })).toEqual(E.right({ value: 16n }));
  expect(decode({ value: 1.5 })).toEqual(leftWith({ code: 'DECODE_FAILED', field: 'value' }));
});
