import { parseJson, parseTaggedJson } from '@millrace/core';
import type { FetchedMessage, Partition } from '../clients/driver.js';
import { FORMAT_HEADER, GAP_HEADER } from '../headers.js';
import type { KafkaRecord } from './options.js';
import type { Gap } from './shared-topic.js';

const lenient = /* @__PURE__ */ new TextDecoder();
/** A value must not be altered unseen by replacement characters. */
const strict = /* @__PURE__ */ new TextDecoder('utf-8', { fatal: true });

/** Of a repeated header, the last counts. */
function headerOf({ headers }: FetchedMessage, name: string): string | undefined {
  const found = headers?.[name];
  const value = Array.isArray(found) ? found.at(-1) : found;
  return value instanceof Uint8Array ? lenient.decode(value) : (value ?? undefined);
}

/** Parses a message's value. A tombstone, which has no bytes, is `null`. */
export function valueOf(message: FetchedMessage, parse?: (bytes: Uint8Array) => unknown): unknown {
  const { value } = message;
  if (!value) return null;
  if (parse) return parse(value);
  const isTagged = headerOf(message, FORMAT_HEADER) === 'tagged';
  const text = strict.decode(value);
  return isTagged ? parseTaggedJson(text) : parseJson(text);
}

/** The gaps that the message's publisher put in its header. */
export function gapsBefore(message: FetchedMessage): Gap[] | undefined {
  const text = headerOf(message, GAP_HEADER);
  if (text === undefined) return undefined;
  return (JSON.parse(text) as Gap[]).map((gap) => ({
    ...gap,
    message: `before it was published, ${gap.message}`,
  }));
}

export function recordOf<T>(message: FetchedMessage, source: Partition, value: T): KafkaRecord<T> {
  const names = Object.keys(message.headers ?? {});
  return {
    ...source,
    offset: Number(message.offset),
    timestamp: Number(message.timestamp),
    key: message.key ? lenient.decode(message.key) : null,
    headers: Object.fromEntries(names.map((name) => [name, headerOf(message, name) ?? ''])),
    value,
  };
}
