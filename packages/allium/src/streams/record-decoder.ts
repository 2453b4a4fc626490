import { decode } from '@millrace/core';
import { reportGap } from '@millrace/core/provider';
import { Observable, type Observer, tap } from 'rxjs';
import type { BlockContinuity } from './block-continuity.js';
import { isBlockTopic, type StreamPlan } from './plan.js';

/** Decodes one stream's records, whichever connection they come from. */
export interface RecordDecoder<T> {
  /** It takes one subscriber, who must come before the first `push`. */
  readonly records$: Observable<T>;
  /** Decodes a record synchronously. A block is also checked against `continuity`. */
  readonly push: (rawRecord: unknown, continuity: BlockContinuity | undefined) => void;
}

export function createRecordDecoder<T>(plan: StreamPlan<T>): RecordDecoder<T> {
  const { name, codec, notify, onGap } = plan;
  /** Every record passes here, so the observer is called directly and not through a Subject. */
  let input: Observer<unknown> | undefined;
  /** The block that is being decoded, as it came. A user's codec may drop its height and hashes. */
  let current: { rawRecord: unknown; continuity: BlockContinuity } | undefined;

  function checkContinuity(): void {
    const gap = current?.continuity.check(current.rawRecord);
    if (gap) reportGap({ stream: name, ...gap }, notify, onGap);
  }

  const rawRecords$ = new Observable((observer) => {
    input = observer;
  });
  const decoded$ = rawRecords$.pipe(decode(codec, { stream: name, onBadFrame: notify }));

  return {
    // The check follows the decoding, so that a block which could not be read counts as missed.
    records$: isBlockTopic(name) ? decoded$.pipe(tap(checkContinuity)) : decoded$,
    push(rawRecord, continuity) {
      if (continuity) current = { rawRecord, continuity };
      input?.next(rawRecord);
    },
  };
}
