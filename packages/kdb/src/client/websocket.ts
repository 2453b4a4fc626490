import {
  type Client,
  createRequestMux,
  createSocket,
  type Frame,
  MillraceError,
  type RequestLimits,
} from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { requireOptions } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { deserialize } from '../ipc/deserialize.js';
import { DEFAULT_MAX_BYTES } from '../ipc/header.js';
import { serialize } from '../ipc/serialize.js';
import { parseDocuments } from '../text/json.js';
import { expressionOf } from '../text/literal.js';
import { signalled } from '../values/errors.js';
import { type QValue, symbolOf } from '../values/model.js';
import { toPlain } from '../values/plain.js';
import { decodeText } from '../values/utf8.js';
import {
  explainNoHandler,
  type KdbQueryConnectionOptions,
  refuseHeartbeatMessage,
  socketUrlOf,
} from './connection.js';
import {
  applyCodec,
  type Call,
  queryValueOf,
  type Request,
  sendQuery,
  toCall,
  type TypedRequest,
} from './query.js';

export interface KdbWebSocketOptions
  extends KdbQueryConnectionOptions, Omit<RequestLimits, 'maxInFlight'> {
  /**
   * What the server's `.z.ws` speaks: `-9!` and `-8!`, or q text and `.j.j`. Default `'binary'`.
   */
  readonly format?: 'binary' | 'json' | undefined;
}

export interface KdbWebSocket extends Client {
  readonly request: Request;
  /** Needs the binary format, since JSON has no q types. */
  readonly requestTyped: TypedRequest;
}

/** A handler cannot send a q error, so by custom it sends the text behind an apostrophe. */
function throwIfTrapped(text: unknown): void {
  if (typeof text === 'string' && text.startsWith("'")) throw signalled(text.slice(1));
}

function readBinary(frame: Frame, maxFrameBytes: number): QValue {
  if (typeof frame === 'string') {
    throwIfTrapped(frame);
    throw new MillraceError('DECODE_FAILED', 'kdb+ answered with text, not with an IPC message', {
      hint: "If its .z.ws answers with .j.j, set format: 'json'.",
    });
  }
  const value = deserialize(frame, { maxFrameBytes });
  if (value.kind === 'error') throw signalled(value.message);
  throwIfTrapped(symbolOf(value));
  return value;
}

function readJson(frame: Frame): unknown {
  const text = typeof frame === 'string' ? frame : decodeText(frame);
  throwIfTrapped(text.trim());
  let documents: unknown[];
  try {
    documents = parseDocuments(text);
  } catch (cause) {
    if ((cause as MillraceError).code !== 'DECODE_FAILED') throw cause;
    throw new MillraceError('DECODE_FAILED', 'kdb+ did not answer with JSON', {
      cause,
      hint: "Its .z.ws must answer with .j.j, or with -8! for format: 'binary'.",
    });
  }
  const value = documents.length === 1 ? documents[0] : documents;
  throwIfTrapped(value);
  // Some handlers report a trapped error as `{ error: true, msg }`.
  if (c.isObject(value) && value.error === true && typeof value.msg === 'string') {
    throw signalled(value.msg);
  }
  return value;
}

/** Queries a kdb+ process whose `.z.ws` answers each message once. Runs in browsers. */
export function createKdbWebSocket(options: KdbWebSocketOptions): KdbWebSocket {
  requireOptions(options, 'url');
  const { format = 'binary', maxFrameBytes = DEFAULT_MAX_BYTES } = options;
  if (!['binary', 'json'].includes(format)) {
    throw invalidArgument("format must be 'binary' or 'json'");
  }
  refuseHeartbeatMessage(options);
  const url = socketUrlOf(options);
  const socket = createSocket<Frame>({
    ...options,
    url,
    maxFrameBytes,
    parse: (frame) => frame,
    reviseError: explainNoHandler,
  });
  // A handler that traps no errors sends nothing for a failed query. So one query is out at a
  // time, and a timeout replaces the connection: no answer can reach the wrong caller.
  const requests = createRequestMux(socket, {
    ...options,
    // Every frame is a reply, and none has an id.
    replyId: () => true,
    ordered: true,
    maxInFlight: 1,
    dropOnTimeout: true,
  });

  const isBinary = format === 'binary';
  const readTyped = (frame: Frame): QValue => readBinary(frame, maxFrameBytes);
  const readPlain = isBinary ? (frame: Frame) => toPlain(readTyped(frame)) : readJson;
  const frameOf = (call: Call): Frame =>
    isBinary ? serialize(queryValueOf(call)) : expressionOf(call.query, call.args);

  return {
    status$: socket.status$,
    notices$: socket.notices$,
    close: socket.close,
    request(query, args, settings) {
      const frame = frameOf(toCall(query, args, settings));
      return sendQuery(
        requests,
        frame,
        (reply) => applyCodec(readPlain(reply), settings?.codec),
        settings,
      );
    },
    requestTyped(query, args, settings) {
      if (!isBinary) throw new MillraceError('UNSUPPORTED', "requestTyped needs format: 'binary'");
      const frame = frameOf(toCall(query, args, settings));
      return sendQuery(requests, frame, readTyped, settings);
    },
  };
}
