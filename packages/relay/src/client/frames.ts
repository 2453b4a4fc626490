// How the client writes its frames, and reads the relay's.
import {
  type Frame,
  frameText,
  MillraceError,
  parseTaggedJson,
  stringifyTaggedJson,
} from '@millrace/core';
import * as c from '@millrace/core/codecs';
import {
  type ClientFrame,
  type Cursor,
  type Push,
  reviveError,
  type ServerFrame,
} from '../protocol.js';

/**
 * Refuses a frame that is larger than the relay takes. The relay would hang up, and the frame would
 * then be sent again on each new connection.
 */
export function encodeFrame(frame: ClientFrame, maxFrameBytes: number): string {
  const text = stringifyTaggedJson(frame);
  if (new TextEncoder().encode(text).length <= maxFrameBytes) return text;
  throw new MillraceError('LIMIT_EXCEEDED', `The relay takes at most ${maxFrameBytes} bytes`, {
    sent: false,
    hint: "Send less, or raise the relay's `maxFrameBytes`.",
  });
}

export function parseFrame(frame: Frame): ServerFrame {
  const message = parseTaggedJson(frameText(frame));
  return c.isObject(message) ? message : c.reject('an object', message);
}

/** Returns a reply's result, or throws its error. */
export function resultOf({ result, error }: ServerFrame): unknown {
  if (error) throw reviveError(error);
  return result;
}

/** An optional object, of which only the field that tells its kind is checked. */
function optionalWith<T>(field: 'type' | 'state' | 'code'): c.DirectCodec<T | undefined> {
  const hasField = c.object(field, { [field]: c.string });
  return c.optional(c.map(hasField, (value) => value as T));
}

/** Checks the envelope of a push. Its records are left to the stream's own `codec`. */
export function pushCodec(): c.DirectCodec<Push> {
  return c.object<Push>('push', {
    channel: c.integer,
    start: c.optional(c.object<Cursor>('cursor', { epoch: c.string, seq: c.integer })),
    initialRecords: c.optional(c.integer),
    after: c.optional(c.integer),
    seq: c.optional(c.integer),
    records: c.optional(c.array(c.unknown)),
    steps: c.optional(c.array(c.array(c.integer))),
    notice: optionalWith('type'),
    status: optionalWith('state'),
    end: c.optional(c.literal(true)),
    error: optionalWith('code'),
  });
}
