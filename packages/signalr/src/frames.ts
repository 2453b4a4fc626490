// Reads the server's frames, whose keys are single letters.
//
//   A batch:   C cursor, G groups token, M pushes, S is ready, T must reconnect, E error
//   A push:    H hub, M method, A arguments, S state
//   A reply:   I call id, R result, S state, E error, H is a hub exception, D its data, T its stack
//   Progress:  P holds I call id and D data
import { decodeValue, type Frame, frameText, MillraceError, parseJson } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import type { Push } from './types.js';

/** Values that a hub keeps on its client, and wants back with each call. */
export type HubState = Readonly<Record<string, unknown>>;

export interface Progress {
  readonly kind: 'progress';
  readonly id: number;
  readonly data: unknown;
}

export interface Reply {
  readonly kind: 'reply';
  readonly id: unknown;
  readonly result: unknown;
  readonly failure: { message: string; isHubException: boolean; data: unknown } | undefined;
  readonly state: HubState | undefined;
}

/** Anything that answers no call. A keep-alive is a batch with nothing in it. */
export interface Batch {
  readonly kind: 'batch';
  readonly cursor: string | undefined;
  readonly groupsToken: string | undefined;
  /** These are decoded later, one by one, so that a bad push does not cost its neighbours. */
  readonly pushes: readonly unknown[];
  readonly isReady: boolean;
  readonly mustReconnect: boolean;
  readonly error: string | undefined;
}

export type HubFrame = Progress | Reply | Batch;

const optionalText = /* @__PURE__ */ c.optional(c.string);
const objectCodec = /* @__PURE__ */ c.object<Record<string, unknown>>('object', {});
const optionalState = /* @__PURE__ */ c.optional(objectCodec);
const optionalList = /* @__PURE__ */ c.optional(/* @__PURE__ */ c.array(c.unknown));
const progressCodec = /* @__PURE__ */ c.object<{ P: { I: number; D: unknown } }>('progress', {
  P: /* @__PURE__ */ c.object('report', { I: c.integer, D: c.unknown }),
});
const replyCodec = /* @__PURE__ */ c.object<{ E?: string; S?: HubState }>('reply', {
  E: optionalText,
  S: optionalState,
});
const batchCodec = /* @__PURE__ */ c.object<{ C?: string; G?: string; E?: string; M?: unknown[] }>(
  'batch',
  { C: optionalText, G: optionalText, E: optionalText, M: optionalList },
);
const pushCodec = /* @__PURE__ */ c.object<{ H: string; M: string; A?: unknown[]; S?: HubState }>(
  'push',
  { H: c.string, M: c.string, A: optionalList, S: optionalState },
);

/** Gives `undefined` for anything but a progress report, and throws for a malformed one. */
export function readProgress(raw: unknown): Progress | undefined {
  if (!c.isObject(raw) || raw.P == null) return undefined;
  const { I: id, D: data } = decodeValue(progressCodec, raw).P;
  return { kind: 'progress', id, data };
}

/** A server sends its progress reports through the message bus, so they come among the pushes. */
export function progressIn(frame: HubFrame): Progress[] {
  if (frame.kind === 'progress') return [frame];
  if (frame.kind === 'reply') return [];
  return frame.pushes.flatMap((raw) => {
    try {
      return readProgress(raw) ?? [];
    } catch {
      // It is reported as a bad frame where the pushes are routed.
      return [];
    }
  });
}

function readReply(raw: Record<string, unknown>): Reply {
  const { E: message, S: state } = decodeValue(replyCodec, raw);
  const failure =
    message === undefined ? undefined : { message, isHubException: !!raw.H, data: raw.D };
  return { kind: 'reply', id: raw.I, result: raw.R, failure, state };
}

function readBatch(raw: Record<string, unknown>): Batch {
  const { C: cursor, G: groupsToken, E: error, M: pushes = [] } = decodeValue(batchCodec, raw);
  return {
    kind: 'batch',
    cursor,
    groupsToken,
    error,
    pushes,
    isReady: !!raw.S,
    mustReconnect: !!raw.T,
  };
}

export function parseFrame(frame: Frame): HubFrame {
  const raw = decodeValue(objectCodec, parseJson(frameText(frame)));
  // Progress is looked for first, since it has an `I` too.
  const progress = readProgress(raw);
  if (progress) return progress;
  return raw.I == null ? readBatch(raw) : readReply(raw);
}

export function readPush(raw: unknown): Push & { hub: string; state: HubState | undefined } {
  const { H: hub, M: method, A: args = [], S: state } = decodeValue(pushCodec, raw);
  return { hub, method, args, state };
}

export function connectionError(serverMessage: string): MillraceError {
  const details = { serverMessage, retryable: true };
  return new MillraceError('SERVER_ERROR', 'The hub ended the connection', details);
}
