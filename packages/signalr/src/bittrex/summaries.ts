import { decode, decodeValue, type StreamOptions } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { map, mergeMap, type Observable } from 'rxjs';
import type { Feed } from './feed.js';
import { watchNonces } from './nonces.js';
import { summaryCodec } from './records.js';
import type { BittrexSummary, BittrexTicker } from './types.js';

const name = 'summaries';

export function summaryStream(
  feed: Feed,
  { onGap, idleTimeoutMs }: StreamOptions,
): Observable<BittrexSummary> {
  return feed.summaries({
    ...{ name, onGap, idleTimeoutMs },
    codec: c.object<{ N: number; D: unknown[] }>(name, { N: c.integer, D: c.array(c.unknown) }),
    transform(batches$) {
      const isNew = watchNonces({ name, notify: feed.notify, onGap });
      return batches$.pipe(
        mergeMap(({ N, D }) => (isNew(N) ? D : [])),
        // One by one, so that one market's bad figure does not cost the others theirs.
        decode(summaryCodec(), { stream: name, onBadFrame: feed.notify }),
      );
    },
  });
}

export function summaryState(feed: Feed): Observable<BittrexSummary[]> {
  const codec = c.object<{ s: BittrexSummary[] }>('state', { s: c.array(summaryCodec()) });
  return feed
    .request('QuerySummaryState', [], { repeatable: true })
    .pipe(map((payload) => decodeValue(codec, feed.inflate(payload)).s));
}

export const isTicker = (summary: BittrexSummary): summary is BittrexTicker =>
  !!(summary.bid && summary.ask && summary.last);
