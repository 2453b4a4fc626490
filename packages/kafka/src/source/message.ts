import { parseJson, parseTaggedJson } from '@millrace/core';
import type { Fetched, Partition } from '../clients/driver.js';
import { FORMAT_HEADER, GAP_HEADER } from '../headers.js';
import type { Gap } from './feed.js';
import type { KafkaRecord } from './options.js';

const lenient = /* @__PURE__ */ new TextDecoder();
/** A value must not be altered unseen by replacement characters. */
const strict = /* @__PURE__ */ new TextDecoder('utf-8', { fatal: true });

function headerOf({ headers }: Fetched, name: string): string | undefined {
  const found = headers?.[name];
  const value = Array.isArray(found) ? found.at(-1) : found;
  return value instanceof Uint8Array ? lenient.decode(value) : (value ?? undefined);
}

/** A tombstone, which has no bytes, is `null`. */
export function valueOf(message: Fetched, parse?: (bytes: Uint8Array) => unknown): unknown {
  const { value } = message;
  if (!value) return null;
  if (parse) return parse(value);
  const isTagged = headerOf(message, FORMAT_HEADER) === 'tagged';
  return (isTagged ? parseTaggedJson : parseJson)(strict.decode(value));
}

export function gapsBefore(message: Fetched): Gap[] | undefined {
  const text = headerOf(message, GAP_HEADER);
  if (text === undefined) return undefined;
  return (JSON.parse(text) as Gap[]).map((gap) => ({
    ...gap,
    message: `before it was published, ${gap.message}`,
  }));
}

export function recordOf<T>(message: Fetched, source: Partition, value: T): KafkaRecord<T> {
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
