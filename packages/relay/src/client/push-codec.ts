import * as c from '@millrace/core/codecs';
import type { Cursor, Push } from '../protocol.js';

/** Checks the envelope. Records are the business of a stream's own `codec`. */
export function pushCodec(): c.DirectCodec<Push> {
  const holding = <T>(field: 'type' | 'state' | 'code'): c.DirectCodec<T | undefined> =>
    c.optional(c.map(c.object(field, { [field]: c.string }), (value) => value as T));
  return c.object<Push>('push', {
    channel: c.integer,
    start: c.optional(c.object<Cursor>('cursor', { epoch: c.string, seq: c.integer })),
    initialRecords: c.optional(c.integer),
    after: c.optional(c.integer),
    seq: c.optional(c.integer),
    records: c.optional(c.array(c.unknown)),
    steps: c.optional(c.array(c.array(c.integer))),
    notice: holding('type'),
    status: holding('state'),
    end: c.optional(c.literal(true)),
    error: holding('code'),
  });
}
