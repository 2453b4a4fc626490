// Turns Socket Mode's envelopes into the streams `events$` and `commands$`.
import { decode, type GapPolicy } from '@millrace/core';
import {
  clampDelay,
  type ClientGroup,
  createRedactor,
  reportGap,
  requireAtLeast,
} from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import type { Http } from '@millrace/http';
import { defer, filter, type Observable, of, share, takeUntil, tap, timer } from 'rxjs';
import { acknowledgeEnvelopes, type Envelope } from './acknowledge.js';
import type { Markup } from './markup.js';
import { type SlackMessage, toPayload } from './message.js';
import { postToHook } from './post-to-hook.js';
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
   * Cold. If it is subscribed to while the command is being emitted, the reply is sent in the
   * acknowledgement. Later it goes to `response_url`, which Slack allows 5 times in 30 minutes.
   */
  readonly reply: (message: CommandReply | string | Markup) => Observable<void>;
}

export interface DeliveryOptions {
  /** How long the connection outlives its last subscriber. Default 250. */
  readonly lingerMs?: number | undefined;
  /** How many event and envelope ids are remembered, to drop repeats. Default 10,000. */
  readonly maxRememberedIds?: number | undefined;
}

interface DeliverySettings extends DeliveryOptions {
  readonly secrets: readonly string[];
  readonly onGap?: GapPolicy | undefined;
}

const RATE_LIMIT_MESSAGE =
  'the app is over its rate limit, so Slack is dropping events this minute';

function createEventReader(): (envelope: Envelope) => SlackEvent {
  const codec = c.object<{ event_id: string; event: { type: string } }>('SlackEvent', {
    event_id: c.string,
    event: c.object('event', { type: c.string }),
  });
  return ({ payload }) => {
    const { event, event_id } = codec.read(payload);
    return { ...event, event_id };
  };
}

function toReplyBody(message: Parameters<SlackCommand['reply']>[0]): object {
  const { text, blocks, mrkdwn } = toPayload(message);
  const response_type = (message as CommandReply).inChannel ? 'in_channel' : 'ephemeral';
  return { text, blocks, mrkdwn, response_type };
}

function createCommandReader(http: Http): (envelope: Envelope) => SlackCommand {
  const codec = c.object<CommandFields>('SlackCommand', {
    command: c.string,
    text: c.map(c.optional(c.string), (text = '') => text),
    user_id: c.string,
    channel_id: c.string,
    response_url: c.string,
  });
  return ({ payload, acknowledge }) => {
    // The verification token is left out: it is a credential, and only HTTP endpoints need it.
    const { token, ...fields } = codec.read(payload);
    const reply: SlackCommand['reply'] = (message) => {
      const body = toReplyBody(message);
      return defer(() => {
        const wasInTime = acknowledge(body);
        return wasInTime ? of(undefined) : postToHook(http, { url: fields.response_url, body });
      });
    };
    return { ...fields, reply };
  };
}

/** Slack sends this in place of the events that it withholds, and never sends those later. */
function isRateLimitNotice({ payload }: Envelope): boolean {
  return c.isObject(payload) && payload.type === 'app_rate_limited';
}

export function createDeliveries(
  arrivals$: Observable<Arrival>,
  http: Http,
  { closed$, notify }: ClientGroup,
  { lingerMs = 250, maxRememberedIds = 10_000, secrets, onGap }: DeliverySettings,
): { events$: Observable<SlackEvent>; commands$: Observable<SlackCommand> } {
  requireAtLeast(1, { maxRememberedIds });
  const redactor = createRedactor();
  redactor.add(...secrets);
  const linger$ = timer(clampDelay(lingerMs)).pipe(takeUntil(closed$));
  // Only the connection lingers. What arrives for nobody is not acknowledged, so Slack resends it.
  const lingering$ = arrivals$.pipe(
    takeUntil(closed$),
    share({ resetOnRefCountZero: () => linger$ }),
  );
  const envelopes$ = acknowledgeEnvelopes(lingering$, maxRememberedIds).pipe(share());

  function streamOf<T>(
    stream: string,
    envelopeType: string,
    read: (envelope: Envelope) => T,
  ): Observable<T> {
    const codec = c.codec(stream, (envelope) => read(envelope as Envelope));
    return envelopes$.pipe(
      filter((envelope) => {
        if (envelope.type !== envelopeType) return false;
        if (isRateLimitNotice(envelope)) {
          reportGap({ stream, message: RATE_LIMIT_MESSAGE }, notify, onGap);
          return false;
        }
        return true;
      }),
      decode(codec, { onBadFrame: (notice) => notify(redactor.redact(notice)) }),
      // An error is masked in place.
      tap({ error: redactor.redact }),
      share(),
    );
  }

  return {
    commands$: streamOf('commands', 'slash_commands', createCommandReader(http)),
    events$: streamOf('events', 'events_api', createEventReader()),
  };
}
