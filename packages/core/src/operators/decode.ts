import { noop, Observable, type OperatorFunction } from 'rxjs';
import type { BadFrameNotice } from '../client.js';
import { type AnyCodec, decodeFailure, NAMELESS, readerOf } from '../codecs/codec.js';
import { createDecodeGuard, guarded } from '../codecs/guard.js';
import { listenerOf, subscribeFindingSources } from '../flow/discovery.js';

export interface DecodeOptions {
  /**
   * Told of each value that cannot be read, which is then skipped. The stream still errors if
   * nothing decodes. Without it, the first such value errors the stream, so none goes unnoticed.
   */
  readonly onBadFrame?: ((notice: BadFrameNotice) => void) | undefined;
  /** The name in notices and errors. Defaults to the codec's. */
  readonly stream?: string | undefined;
}

/** Maps with a function that may throw, under the bad-frame rules of `DecodeOptions`. */
export function guardedMap<A, B>(
  read: (value: A) => B,
  stream: string,
  onBadFrame: DecodeOptions['onBadFrame'],
): OperatorFunction<A, B> {
  return (source) =>
    new Observable<B>((subscriber) => {
      const fail = (error: unknown): void => subscriber.error(error);
      const guard = onBadFrame && createDecodeGuard(stream, onBadFrame, fail);
      const failAtOnce = { good: noop, bad: (error: unknown) => fail(decodeFailure(error)) };
      subscriber.add(guard?.stop);
      const observer = {
        next: guarded(read, guard ?? failAtOnce, (value) => subscriber.next(value)),
        error: fail,
        complete(): void {
          guard?.conclude();
          subscriber.complete();
        },
      };
      // This keeps the source visible to a slow consumer behind this operator.
      subscribeFindingSources(subscriber, source, observer, listenerOf(subscriber));
    });
}

/** Decodes each value with an io-ts codec. Failures name the field and the reason. */
export function decode<T>(
  codec: AnyCodec<T>,
  { stream = codec.name ?? NAMELESS, onBadFrame }: DecodeOptions = {},
): OperatorFunction<unknown, T> {
  return guardedMap(readerOf(codec), stream, onBadFrame);
}
