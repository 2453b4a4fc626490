import type { RequestSpec } from '@millrace/core';
import { deserialize } from '../ipc/deserialize.js';
import { serialize } from '../ipc/serialize.js';
import { signalled } from '../values/failures.js';
import { atom, list, type QValue } from '../values/model.js';

export const syncMessage = (value: QValue): Uint8Array => serialize(value, { messageType: 'sync' });

export function readResponse(message: Uint8Array, maxFrameBytes?: number): QValue {
  const value = deserialize(message, { maxFrameBytes });
  if (value.kind === 'error') throw signalled(value.message);
  return value;
}

const [COMPRESSED_AT, TYPE_AT, ERROR_TYPE] = [2, 8, 0x80];

const mayBeError = (reply: Uint8Array): boolean =>
  reply[COMPRESSED_AT] !== 0 || (reply[TYPE_AT] ?? ERROR_TYPE) === ERROR_TYPE;

/** A call of `.u.sub` or `.u.upd`. */
export function tableCall(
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
