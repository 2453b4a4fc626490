import { decode, type GapPolicy } from '@millrace/core';
import {
  type ClientGroup,
  createRedactor,
  reportGap,
  requireAtLeast,
} from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import type { Http } from '@millrace/http';
import { defer, filter, Observable, of, share, takeUntil, tap, timer } from 'rxjs';
import { postToHook } from './hook.js';
import type { Markup } from './markup.js';
import { type SlackMessage, toPayload } from './message.js';
import type { Arrival } from './socket-mode.js';

/** The `event` of an Events API delivery, with that delivery's id. */
export interface SlackEvent {
  readonly type: string;
  readonly event_id: string;
  readonly [field: string]: unknown;
}

export interface CommandReply extends Pick<SlackMessage, 'text' | 'blocks' | 'mrkdwn'> {
  /** Whether everyone in the channel sees it, or only the person who asked. Default `false`. */
  readonly inChannel?: boolean | undefined;
}

interface CommandFields {
  /** Such as `/status`. */
  readonly command: string;
  readonly text: string;
  readonly user_id: string;
  readonly channel_id: string;
  /** Lets anyone post in the channel for 30 minutes, so keep it out of logs. */
  readonly response_url: string;
  readonly [field: string]: unknown;
}

export interface SlackCommand extends CommandFields {
  /**
   * Cold. Subscribed to while the command is being emitted, it rides on the acknowledgement.
   * Later it goes to `response_url`, which Slack allows 5 times in 30 minutes.
   */
  readonly reply: (message: CommandReply | string | Markup) => Observable<void>;
}

export interface DeliveryOptions {
  /** How long the connection outlives its last subscriber. Default 250. */
  readonly lingerMs?: number | undefined;
  /** How many event and envelope ids are remembered, to drop repeats. Default 10,000. */
  readonly maxRememberedIds?: number | undefined;
}

interface Delivery {
  readonly type: string;
  readonly payload: unknown;
  /** Acknowledges with a reply, and says whether that was still possible. */
  readonly answer: (reply: object) => boolean;
}

/** Acknowledges every envelope once its subscribers have seen it, and passes on the new ones. */
function acknowledged(arrivals$: Observable<Arrival>, maxIds: number): Observable<Delivery> {
  const seen = new Set<unknown>();
  return new Observable((subscriber) =>
    arrivals$.subscribe({
      next({ frame, connection }) {
        const { type, payload, envelope_id, accepts_response_payload: takesReply } = frame;
        let isAcknowledged = false;
        function acknowledge(reply?: object): boolean {
          if (isAcknowledged || !connection.isOpen()) return false;
          connection.send({ envelope_id, payload: reply });
          return (isAcknowledged = true);
        }
        // Slack's retry of an event comes in a new envelope.
        const id = (c.isObject(payload) && payload.event_id) || envelope_id;
        const isNew = !seen.has(id);
        const [oldest] = seen.add(id);
        if (seen.size > maxIds) seen.delete(oldest);
        try {
          // A subscriber may close the client, after which nothing can be sent.
          if (!takesReply) acknowledge();
          if (isNew) subscriber.next({ type, payload, answer: acknowledge });
          acknowledge();
        } catch (error) {
          subscriber.error(error);
        }
      },
      error: (error: unknown) => subscriber.error(error),
      complete: () => subscriber.complete(),
    }),
  );
}

export function createDeliveries(
  arrivals$: Observable<Arrival>,
  hooks: Http,
  { closed$, notify }: ClientGroup,
  {
    lingerMs = 250,
    maxRememberedIds = 10_000,
    secrets,
    onGap,
  }: DeliveryOptions & { secrets: readonly string[]; onGap?: GapPolicy | undefined },
): { events$: Observable<SlackEvent>; commands$: Observable<SlackCommand> } {
  requireAtLeast(1, { maxRememberedIds });
  const { add, redact } = createRedactor();
  add(...secrets);
  const linger$ = timer(Math.min(lingerMs, 2 ** 31 - 1)).pipe(takeUntil(closed$));
  // Only the connection lingers. What arrives for nobody is not acknowledged, so Slack resends it.
  const lingering$ = arrivals$.pipe(
    takeUntil(closed$),
    share({ resetOnRefCountZero: () => linger$ }),
  );
  const deliveries$ = acknowledged(lingering$, maxRememberedIds).pipe(share());

  /** Slack says so in place of the events that it withholds, and never sends those. */
  function checkRateLimit({ payload }: Delivery, stream: string): boolean {
    if (!c.isObject(payload) || payload.type !== 'app_rate_limited') return true;
    const message = 'the app is over its rate limit, so Slack is dropping events this minute';
    reportGap({ stream, message }, notify, onGap);
    return false;
  }

  function streamOf<T>(
    stream: string,
    type: string,
    read: (delivery: Delivery) => T,
  ): Observable<T> {
    return deliveries$.pipe(
      filter((delivery) => delivery.type === type && checkRateLimit(delivery, stream)),
      decode(
        c.codec(stream, (delivery) => read(delivery as Delivery)),
        { onBadFrame: (notice) => notify(redact(notice)) },
      ),
      tap({ error: redact }),
      share(),
    );
  }

  const eventCodec = c.object<{ event_id: string; event: { type: string } }>('SlackEvent', {
    event_id: c.string,
    event: c.object('event', { type: c.string }),
  });
  const commandCodec = c.object<CommandFields>('SlackCommand', {
    command: c.string,
    text: c.map(c.optional(c.string), (text = '') => text),
    user_id: c.string,
    channel_id: c.string,
    response_url: c.string,
  });

  function toCommand({ payload, answer }: Delivery): SlackCommand {
    // The token is a credential that a socket has no use for.
    const { token, ...fields } = commandCodec.read(payload);
    const reply: SlackCommand['reply'] = (message) => {
      const { text, blocks, mrkdwn } = toPayload(message);
      const response_type = (message as CommandReply).inChannel ? 'in_channel' : 'ephemeral';
      const body = { text, blocks, mrkdwn, response_type };
      return defer(() =>
        answer(body) ? of(undefined) : postToHook(hooks, { url: fields.response_url, body }),
      );
    };
    return { ...fields, reply };
  }

  return {
    commands$: streamOf('commands', 'slash_commands', toCommand),
    events$: streamOf('events', 'events_api', ({ payload }) => {
      const { event, event_id } = eventCodec.read(payload);
      return { ...event, event_id };
    }),
  };
}
