import { decodeValue, MillraceError, parseTaggedJson, stringifyTaggedJson } from '@millrace/core';
import { resolve } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { finalize, Subscription, throwError, timeout } from 'rxjs';
import type {
  ClientFrame,
  Cursor,
  RequestFrame,
  ServerFrame,
  SubscribeFrame,
} from '../protocol.js';
import type { Span } from './batcher.js';
import { type Catalogue, type Conversation, lookUp, requireRoom } from './catalogue.js';
import { checkParams, type SubscribeRequest } from './feed.js';
import { type Link, textFrame } from './link.js';
import type { Entry } from './replay-log.js';

const head = ({ channel, after, seq }: Span): string =>
  `{"channel":${channel},"after":${after},"seq":${seq}`;

function recordsFrame(span: Span, entries: readonly Entry[]): string {
  const records = `"records":[${entries.map(({ text }) => text).join()}]`;
  if (!entries.some(({ step }) => step)) return `${head(span)},${records}}`;
  // Clients share this frame, so each works out by itself which reverts concern it.
  const steps = entries.map(({ seq, step }) => [seq, step?.undoes ?? 0]);
  return `${head(span)},${records},"steps":${JSON.stringify(steps)}}`;
}

const dialect: SubscribeRequest['dialect'] = {
  name: 'native',
  records: recordsFrame,
  notice: (span, text) => `${head(span)},"notice":${text}}`,
};

const call = { id: c.integer, name: c.string, params: c.unknown };
const frames = {
  ping: c.unknown,
  unsubscribe: c.object('unsubscribe', { channel: c.integer }),
  request: c.object('request', call),
  subscribe: c.object('subscribe', {
    ...call,
    resume: c.optional(c.object<Cursor>('cursor', { epoch: c.string, seq: c.integer })),
  }),
};
const envelope = c.object<Pick<ClientFrame, 'type'>>('frame', {
  type: c.literal('ping', 'unsubscribe', 'request', 'subscribe'),
});

function readFrame(text: string): ClientFrame {
  const value = parseTaggedJson(text);
  return decodeValue(frames[decodeValue(envelope, value).type], value) as ClientFrame;
}

/** Serves a client that speaks the relay's own protocol. */
export function nativeConversation(
  link: Link,
  session: unknown,
  { feeds, requests, limits, reporter }: Catalogue,
): Conversation {
  const leavers = new Map<number, () => void>();
  const calls = new Subscription();
  let inFlight = 0;

  function send(frame: ServerFrame): void {
    let text: string;
    try {
      text = stringifyTaggedJson(frame);
    } catch (error) {
      // A result, or an error's data, that JSON cannot carry. The client must still be answered.
      const { id, channel, end } = frame;
      text = stringifyTaggedJson({ id, channel, end, error: reporter.disclose(error, 'A reply') });
    }
    link.send(textFrame(text));
  }

  function subscribe({ id, name, params, where, resume }: SubscribeFrame): void {
    requireRoom(leavers.size, limits.maxSubscriptions, 'subscriptions', 'maxSubscriptions');
    let channel: number;
    const feed = lookUp('stream', feeds, name);
    feed.subscribe({
      dialect,
      session,
      params,
      where,
      resume,
      member: {
        link,
        onStatus: (status) => send({ channel, status }),
        onEnd(error) {
          leavers.delete(channel);
          send({ channel, end: true, error });
        },
      },
      onJoin(assigned, start, leave) {
        channel = assigned;
        leavers.set(channel, leave);
        send({ id, result: channel });
        send({ channel, start, initialRecords: feed.initialRecords });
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

  send({ welcome: { maxFrameBytes: limits.maxFrameBytes } });
  return {
    receive(text) {
      const frame = readFrame(text);
      if (frame.type === 'ping') send({ pong: true });
      else if (frame.type === 'unsubscribe') {
        leavers.get(frame.channel)?.();
        leavers.delete(frame.channel);
      } else {
        try {
          if (frame.type === 'subscribe') subscribe(frame);
          else request(frame);
        } catch (error) {
          send({ id: frame.id, error: reporter.disclose(error, frame.name) });
        }
      }
    },
    subscriptions: () => leavers.size,
    end() {
      calls.unsubscribe();
      for (const leave of leavers.values()) leave();
    },
  };
}
