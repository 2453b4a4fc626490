// Decides whether a reply is a result or an error, and parses and decodes its body.
import { decodeValue, MillraceError } from '@millrace/core';
import { asMillraceError } from '@millrace/core/provider';
import type { RawReply } from './exchange.js';
import { statusFailure } from './failures.js';
import type { HttpResponse } from './options.js';
import { parseBody, parseLeniently } from './parse-body.js';
import type { CallPolicy } from './policy.js';

/** A reply that is not an error, with the response that the user gets for it. */
export interface Reply<T = unknown> extends RawReply {
  readonly response: HttpResponse<T>;
}

/** Plain text, HTML or no type at all: the labels that careless servers put on JSON. */
const VAGUE_CONTENT_TYPE = /^(text\/(plain|html)|$)/i;

const contentTypeOf = (raw: RawReply): string => raw.headers['content-type'] ?? '';
const isSuccess = (raw: RawReply): boolean => raw.status < 300;

function toResponse<T>({ status, headers, call }: RawReply, body: T): HttpResponse<T> {
  return { status, headers, body, url: call.url.href };
}

/** Runs a parser or a codec, and adds the host, the status and the body to its error. */
function explainingFailure<T>(raw: RawReply, read: () => T): T {
  try {
    return read();
  } catch (error) {
    const { code, message, field } = asMillraceError(error, 'DECODE_FAILED', 'The codec threw');
    throw new MillraceError(code, `Cannot read the reply from ${raw.call.url.host}: ${message}`, {
      status: raw.status,
      field,
      data: parseLeniently(raw.bytes, contentTypeOf(raw)),
    });
  }
}

function bodyOf(raw: RawReply, { codec, parse }: CallPolicy): unknown {
  const contentType = contentTypeOf(raw);
  // Whoever gives a codec expects data, even from a server that labels its JSON as text.
  const mayBeMislabelled = codec && parse === 'auto' && VAGUE_CONTENT_TYPE.test(contentType);
  if (!isSuccess(raw) || mayBeMislabelled) return parseLeniently(raw.bytes, contentType);
  return explainingFailure(raw, () => parseBody(raw.bytes, contentType, parse));
}

/** Turns a raw reply into a response, or throws the error that it stands for. */
export function interpretReply<T>(raw: RawReply, policy: CallPolicy<T>): Reply<T> {
  const { codec, acceptStatus, check, noResultStatuses } = policy;
  if (noResultStatuses.includes(raw.status)) {
    return { ...raw, response: toResponse(raw, undefined as T) };
  }

  const body = bodyOf(raw, policy);
  const response = toResponse(raw, body);
  const isAccepted = acceptStatus(raw.status);
  // A caller who accepts a failing status wants that reply, so `check` must not refuse it.
  if (isSuccess(raw) || !isAccepted) check(response);
  if (!isAccepted) throw statusFailure(raw.call.method, response);

  const decoded =
    codec && isSuccess(raw) ? explainingFailure(raw, () => decodeValue(codec, body)) : (body as T);
  return { ...raw, response: toResponse(raw, decoded) };
}
