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
  /** Read one by one, so that a bad push does not cost its neighbours. */
  readonly pushes: readonly unknown[];
  readonly isReady: boolean;
  readonly mustReconnect: boolean;
  readonly error: string | undefined;
}

export type HubFrame = Progress | Reply | Batch;

const text = /* @__PURE__ */ c.optional(c.string);
const record = /* @__PURE__ */ c.object<Record<string, unknown>>('object', {});
const state = /* @__PURE__ */ c.optional(record);
const list = /* @__PURE__ */ c.optional(/* @__PURE__ */ c.array(c.unknown));
const progressCodec = /* @__PURE__ */ c.object<{ P: { I: number; D: unknown } }>('progress', {
  P: /* @__PURE__ */ c.object('report', { I: c.integer, D: c.unknown }),
});
const replyCodec = /* @__PURE__ */ c.object<{ E?: string; S?: HubState }>('reply', {
  E: text,
  S: state,
});
const batchCodec = /* @__PURE__ */ c.object<{ C?: string; G?: string; E?: string; M?: unknown[] }>(
  'batch',
  { C: text, G: text, E: text, M: list },
);
const pushCodec = /* @__PURE__ */ c.object<{ H: string; M: string; A?: unknown[]; S?: HubState }>(
  'push',
  { H: c.string, M: c.string, A: list, S: state },
);

/** Gives `undefined` for anything but a progress report, and throws for a malformed one. */
export function readProgress(raw: unknown): Progress | undefined {
  if (!c.isObject(raw) || raw.P == null) return undefined;
  const { P } = decodeValue(progressCodec, raw);
  return { kind: 'progress', id: P.I, data: P.D };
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

/** `E`, `T` and `S` mean one thing beside an `I` and another without, and progress has an `I` too. */
export function parseFrame(frame: Frame): HubFrame {
  const raw = decodeValue(record, parseJson(frameText(frame)));
  const progress = readProgress(raw);
  if (progress) return progress;
  if (raw.I != null) {
    const { E: message, S } = decodeValue(replyCodec, raw);
    const failure =
      message === undefined ? undefined : { message, isHubException: !!raw.H, data: raw.D };
    return { kind: 'reply', id: raw.I, result: raw.R, failure, state: S };
  }
  const { C: cursor, G: groupsToken, E: error, M: pushes = [] } = decodeValue(batchCodec, raw);
  const flags = { isReady: !!raw.S, mustReconnect: !!raw.T };
  return { kind: 'batch', cursor, groupsToken, error, pushes, ...flags };
}

export function readPush(raw: unknown): Push & { hub: string; state: HubState | undefined } {
  const { H: hub, M: method, A: args = [], S } = decodeValue(pushCodec, raw);
  return { hub, method, args, state: S };
}

export function connectionError(serverMessage: string): MillraceError {
  const details = { serverMessage, retryable: true };
  return new MillraceError('SERVER_ERROR', 'The hub ended the connection', details);
}
