import { isObject } from '@millrace/core/codecs';

/*
 * Allium documents no acknowledgement or error frame, but may send them. A message is taken for
 * one only if it holds nothing except fields that such frames have, and says what it is.
 */
const CONTROL_FIELDS = /* @__PURE__ */ new Set([
  'action',
  'type',
  'event',
  'status',
  'ok',
  'success',
  'ack',
  'error',
  'code',
  'message',
  'msg',
  'detail',
  'details',
  'data',
  'topic',
  'filter',
  'timestamp',
]);
const ACTION = /^(start|stop|setFilter)$/;
const FAILURE = /^(error|failed|failure)$/i;
const SUCCESS =
  /^(ok|success|ack|info|connected|welcome|subscribed|started|stopped|filter_?set|p[io]ng|heartbeat)$/i;

/** Tells an acknowledgement from an error. Gives `undefined` for a message that may hold records. */
export function controlKind(message: unknown): 'ack' | 'error' | undefined {
  if (!isObject(message)) return undefined;
  for (const field in message) {
    if (!CONTROL_FIELDS.has(field)) return undefined;
  }

  const { action, type, event, status, ok, success, ack, error, detail, data } = message;
  const says = (pattern: RegExp): boolean =>
    [action, type, event, status].some((word) => typeof word === 'string' && pattern.test(word));
  if (error || says(FAILURE) || ok === false || success === false) return 'error';
  if (says(ACTION) || ack) return 'ack';
  // It may be an envelope around a record, which must not pass for a harmless remark.
  if (typeof data === 'object' && data) return undefined;
  if (says(SUCCESS) || ok === true || success === true) return 'ack';
  return detail ? 'error' : undefined;
}
