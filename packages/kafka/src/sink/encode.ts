import { stringifyTaggedJson } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { asMillraceError } from '@millrace/core/provider';
import type { OutgoingMessage } from '../clients/driver.js';
import { FORMAT_HEADER } from '../headers.js';
import type { KafkaPublishOptions } from './options.js';

const TAGGED_HEADERS = { [FORMAT_HEADER]: 'tagged' };
/** A generous figure for what Kafka adds to each record. */
const OVERHEAD_BYTES = 64;

function keyText(key: unknown): string {
  if (typeof key === 'string') return key;
  if (typeof key === 'bigint' || Number.isFinite(key)) return String(key);
  // Kafka would scatter records without a key, and their order would be lost.
  const kind = key === null ? 'null' : typeof key;
  throw invalidArgument(`key must return text or a number, not ${kind}`);
}

export function encode<T>(
  topic: string,
  record: T,
  options: KafkaPublishOptions<T>,
): OutgoingMessage {
  const { key, serialize } = options;
  try {
    return {
      key: key ? keyText(key(record)) : topic,
      value: Buffer.from(serialize ? serialize(record) : stringifyTaggedJson(record)),
      headers: serialize ? {} : TAGGED_HEADERS,
    };
  } catch (error) {
    throw asMillraceError(error, 'INVALID_ARGUMENT', `A record for ${topic} cannot be written`);
  }
}

function sizeOf({ key, value, headers }: OutgoingMessage): number {
  let size = OVERHEAD_BYTES + Buffer.byteLength(key) + value.length;
  for (const name in headers) size += name.length + Buffer.byteLength(headers[name] ?? '');
  return size;
}

/** Splits a batch into parts of at most `maxBytes`. A larger record is a part by itself. */
export function splitBySize(
  messages: readonly OutgoingMessage[],
  maxBytes: number,
): OutgoingMessage[][] {
  const parts: OutgoingMessage[][] = [];
  let room = 0;
  for (const message of messages) {
    const size = sizeOf(message);
    if (size > room) {
      parts.push([]);
      room = maxBytes;
    }
    room -= size;
    parts.at(-1)?.push(message);
  }
  return parts;
}
