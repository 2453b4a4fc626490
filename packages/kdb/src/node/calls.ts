import type { RequestSpec } from '@millrace/core';
import { CODE } from '../ipc/codes.js';
import { deserialize } from '../ipc/deserialize.js';
import { HEADER_BYTES, isCompressed, viewOf } from '../ipc/header.js';
import { serialize } from '../ipc/serialize.js';
import { signalled } from '../values/errors.js';
import { atom, list, type QValue } from '../values/model.js';

export const syncMessage = (value: QValue): Uint8Array => serialize(value, { messageType: 'sync' });

export function readResponse(message: Uint8Array, maxFrameBytes?: number): QValue {
  const value = deserialize(message, { maxFrameBytes });
  if (value.kind === 'error') throw signalled(value.message);
  return value;
}

/** Whether a reply may be a q error, as far as can be told without decoding it. */
function mayBeError(reply: Uint8Array): boolean {
  if (isCompressed(reply) || reply.length <= HEADER_BYTES) return true;
  return viewOf(reply).getInt8(HEADER_BYTES) === CODE.error;
}

/** A call of `.u.sub` or `.u.upd`. */
export function tickerplantCall(
  name: string,
  table: string,
  argument: QValue,
): RequestSpec<Uint8Array, unknown> {
  return {
    name: `${name} for ${table}`,
    frame: () => syncMessage(list([atom('symbol', name), atom('symbol', table), argument])),
    // Only a refusal matters, so a result that cannot be read must not end the stream.
    read: (reply) => (mayBeError(reply) ? readResponse(reply) : undefined),
    // It may wait out an outage or a long query. A dead link is the heartbeat's to notice.
    timeoutMs: Infinity,
  };
}
