import { decodeValue, MillraceError, parseTaggedJson, stringifyTaggedJson } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { resolve } from '@millrace/core/provider';
import { finalize, Subscription, throwError, timeout } from 'rxjs';
import type {
  ClientFrame,
  Cursor,
  RequestFrame,
  ServerFrame,
  SubscribeFrame,
} from '../protocol.js';
import type { FrameWriter, Span } from './batcher.js';
import type { Catalogue } from './catalogue.js';
import type { ClientConnection } from './client-connection.js';
import { checkParams, type Conversation, lookUp, requireRoom } from './conversation.js';
import type { LogEntry } from './replay-log.js';
import { textFrame } from './text-frame.js';

// A push is put together as text, since its records are JSON already. The caller closes the brace.
const openPush = ({ channel, after, seq }: Span): string =>
  `{"channel":${channel},"after":${after},"seq":${seq}`;

function recordsFrame(span: Span, entries: readonly LogEntry[]): string {
  const records = `"records":[${entries.map(({ text }) => text).join()}]`;
  if (!entries.some(({ step }) => step)) return `${openPush(span)},${records}}`;
  // Clients share this frame, so each works out by itself which reverts concern it.
  const steps = entries.map(({ seq, step }) => [seq, step?.undoes ?? 0]);
  return `${openPush(span)},${records},"steps":${JSON.stringify(steps)}}`;
}

const writer: FrameWriter = {
  name: 'native',
  records: recordsFrame,
  notice: (span, text) => `${openPush(span)},"notice":${text}}`,
};

const callFields = { id: c.integer, name: c.string, params: c.unknown };
const frameCodecs = {
  ping: c.unknown,
  unsubscribe: c.object('unsubscribe', { channel: c.integer }),
  request: c.object('request', callFields),
  subscribe: c.object('subscribe', {
    ...callFields,
    resume: c.optional(c.object<Cursor>('cursor', { epoch: c.string, seq: c.integer })),
  }),
};
const envelope = c.object<Pick<ClientFrame, 'type'>>('frame', {
  type: c.literal('ping', 'unsubscribe', 'request', 'subscribe'),
});

function readFrame(text: string): ClientFrame {
  const value = parseTaggedJson(text);
  const { type } = decodeValue(envelope, value);
  return decodeValue(frameCodecs[type], value) as ClientFrame;
}

/** Serves a client that speaks the relay's own protocol. */
export function nativeConversation(
  connection: ClientConnection,
  session: unknown,
  { streams, requests, limits, reporter }: Catalogue,
): Conversation {
  /** For each channel that the client is on, the function that leaves it. */
  const unsubscribers = new Map<number, () => void>();
  const calls = new Subscription();
  let inFlight = 0;

  function send(frame: ServerFrame): void {
    let text: string;
    try {
      text = stringifyTaggedJson(frame);
    } catch (error) {
      // JSON cannot carry this result, or this error's data. The client must still be answered.
      const { id, channel, end } = frame;
      text = stringifyTaggedJson({ id, channel, end, error: reporter.disclose(error, 'A reply') });
    }
    connection.send(textFrame(text));
  }

  function subscribe({ id, name, params, where, resume }: SubscribeFrame): void {
    requireRoom(unsubscribers.size, limits.maxSubscriptions, 'subscriptions', 'maxSubscriptions');
    // `onJoin` sets this before any other callback runs.
    let channel: number;
    const stream = lookUp('stream', streams, name);
    stream.subscribe({
      writer,
      session,
      params,
      where,
      resume,
      member: {
        connection,
        onStatus: (status) => send({ channel, status }),
        onEnd(error) {
          unsubscribers.delete(channel);
          send({ channel, end: true, error });
        },
      },
      onJoin(assigned, start, leave) {
        channel = assigned;
        unsubscribers.set(channel, leave);
        send({ id, result: channel });
        send({ channel, start, initialRecords: stream.initialRecords });
      },
    });
  }

  function request({ id, name, params }: RequestFrame): void {
    requireRoom(inFlight, limits.maxInFlight, 'unanswered requests', 'maxInFlight');
    const definition = lookUp('request', requests, name);
    const checked = checkParams(name, definition.params, params);
    const timedOut = (): MillraceError =>
      new MillraceError('TIMEOUT', `${name} took the relay over ${limits.requestTimeoutMs} ms`);
    inFlight++;
    const reply$ = resolve(() => definition.run(checked, session)).pipe(
      timeout({ first: limits.requestTimeoutMs, with: () => throwError(timedOut) }),
      finalize(() => inFlight--),
    );
    calls.add(
      reply$.subscribe({
        next: (result) => send({ id, result }),
        error: (error: unknown) => send({ id, error: reporter.disclose(error, name) }),
      }),
    );
  }

  function unsubscribe(channel: number): void {
    unsubscribers.get(channel)?.();
    unsubscribers.delete(channel);
  }

  /** A subscription or a request that is refused gets the error as its reply. */
  function answer(frame: SubscribeFrame | RequestFrame): void {
    try {
      if (frame.type === 'subscribe') subscribe(frame);
      else request(frame);
    } catch (error) {
      send({ id: frame.id, error: reporter.disclose(error, frame.name) });
    }
  }

  send({ welcome: { maxFrameBytes: limits.maxFrameBytes } });
  return {
    receive(text) {
      const frame = readFrame(text);
      if (frame.type === 'ping') send({ pong: true });
      else if (frame.type === 'unsubscribe') unsubscribe(frame.channel);
      else answer(frame);
    },
    subscriptionCount: () => unsubscribers.size,
    end() {
      calls.unsubscribe();
      for (const leave of unsubscribers.values()) leave();
    },
  };
}
