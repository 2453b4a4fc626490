// The 24-hour summaries of all markets, as a stream and as one query.
import { decode, decodeValue, type StreamOptions } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { map, mergeMap, type Observable } from 'rxjs';
import type { BittrexHub } from './bittrex-hub.js';
import { createNonceFilter } from './nonce-filter.js';
import { summaryCodec } from './records.js';
import type { BittrexSummary, BittrexTicker } from './types.js';

const STREAM = 'summaries';

export function summaryStream(
  hub: BittrexHub,
  { onGap, idleTimeoutMs }: StreamOptions,
): Observable<BittrexSummary> {
  return hub.summaries({
    name: STREAM,
    onGap,
    idleTimeoutMs,
    codec: c.object<{ N: number; D: unknown[] }>(STREAM, { N: c.integer, D: c.array(c.unknown) }),
    transform(batches$) {
      const isNew = createNonceFilter({ name: STREAM, notify: hub.notify, onGap });
      return batches$.pipe(
        mergeMap(({ N: nonce, D: summaries }) => (isNew(nonce) ? summaries : [])),
        // Each is decoded by itself, so that one market's bad figure does not cost the others theirs.
        decode(summaryCodec(), { stream: STREAM, onBadFrame: hub.notify }),
      );
    },
  });
}

export function summaryState(hub: BittrexHub): Observable<BittrexSummary[]> {
  const codec = c.object<{ s: BittrexSummary[] }>('state', { s: c.array(summaryCodec()) });
  return hub
    .request('QuerySummaryState', [], { repeatable: true })
    .pipe(map((payload) => decodeValue(codec, hub.inflate(payload)).s));
}

export const isTicker = (summary: BittrexSummary): summary is BittrexTicker =>
  !!(summary.bid && summary.ask && summary.last);
