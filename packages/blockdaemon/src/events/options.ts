import type { AnyCodec, ConnectionOptions, GapPolicy } from '@millrace/core';
import type { RestOptions } from '@millrace/http';

export interface BlockdaemonEventsOptions extends Omit<ConnectionOptions, 'lingerMs'>, RestOptions {
  readonly apiKey: string;
  /** The id of a WebSocket target in `ack` mode. Only setting one up works without it. */
  readonly target?: string | undefined;
  /** Replaces `https://svc.blockdaemon.com`, for the socket and REST alike. */
  readonly baseUrl?: string | undefined;
  /** How many ids of handled events are remembered, to drop repeats. Default 100,000. */
  readonly maxRememberedIds?: number | undefined;
}

export interface EventStreamOptions<T> {
  /** Reads each whole event in place of the client's own codec, as for the `ALL_DATA` template. */
  readonly codec?: AnyCodec<T> | undefined;
  /** Overrides the client's `onGap`. */
  readonly onGap?: GapPolicy | undefined;
}

export interface EventDelivery<T> {
  readonly value: T;
  /** Says that the event has been handled. Blockdaemon may send no other until then. */
  readonly ack: () => void;
}
