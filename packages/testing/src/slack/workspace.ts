import { Subject } from 'rxjs';
import type { Fields } from '../json-api.js';

/** A message as it reached Slack, with the fields it was sent with. */
export interface SimulatedSlackMessage {
  readonly via: 'api' | 'webhook' | 'acknowledgement' | 'response_url';
  /** The channel's id. */
  readonly channel: string;
  readonly ts: string;
  readonly text: string;
  readonly [field: string]: unknown;
}

export interface WorkspaceOptions {
  /** Channel names; the first gets webhook posts and commands. Default `general` and `alerts`. */
  readonly channels?: readonly string[] | undefined;
  /** User names. Default `operator` and `auditor`. */
  readonly users?: readonly string[] | undefined;
  /** Posts to a channel beyond this get a 429. Default: 4 in any 3 s. */
  readonly postRate?: { readonly count: number; readonly perMs: number } | undefined;
}

interface Named {
  readonly id: string;
  readonly name: string;
}

/** A workspace's channels and users, and all that has been posted to it. */
export interface Workspace {
  readonly channels: readonly Named[];
  readonly users: readonly Named[];
  /** The id of the channel that gets webhook posts and commands. */
  readonly homeChannel: string;
  readonly messages: SimulatedSlackMessage[];
  readonly messages$: Subject<SimulatedSlackMessage>;
  /** Counts a post against the limit and returns 0, or returns the seconds until one is allowed. */
  readonly admitPost: (channel: string) => number;
  readonly post: (
    via: SimulatedSlackMessage['via'],
    channel: string,
    fields: Fields,
  ) => SimulatedSlackMessage;
}

const MAX_TEXT_LENGTH = 40_000;

const withIds = (prefix: string, names: readonly string[]): Named[] =>
  names.map((name, index) => ({ id: prefix + String(index + 1).padStart(8, '0'), name }));

export function createWorkspace(options: WorkspaceOptions): Workspace {
  const { count, perMs } = options.postRate ?? { count: 4, perMs: 3000 };
  const channels = withIds('C', options.channels ?? ['general', 'alerts']);
  const messages: SimulatedSlackMessage[] = [];
  const messages$ = new Subject<SimulatedSlackMessage>();
  const postedAt = new Map<string, number[]>();

  return {
    channels,
    messages,
    messages$,
    users: withIds('U', options.users ?? ['operator', 'auditor']),
    homeChannel: channels[0]?.id ?? '',
    admitPost(channel) {
      const now = Date.now();
      const recent = (postedAt.get(channel) ?? []).filter((time) => time > now - perMs);
      if (recent.length >= count) {
        const allowedAt = (recent[0] ?? now) + perMs;
        return Math.ceil((allowedAt - now) / 1000);
      }
      postedAt.set(channel, [...recent, now]);
      return 0;
    },
    post(via, channel, { token, ...fields }) {
      // A `ts` looks like a time with a fraction, but it is the message's id.
      const serial = String(messages.length + 1).padStart(6, '0');
      const ts = `${Math.floor(Date.now() / 1000)}.${serial}`;
      const text = typeof fields.text === 'string' ? fields.text.slice(0, MAX_TEXT_LENGTH) : '';
      const message = { ...fields, via, channel, ts, text };
      messages.push(message);
      messages$.next(message);
      return message;
    },
  };
}
