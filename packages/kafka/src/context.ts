import { MillraceError, retryBackoff, type RetryOptions, type Status } from '@millrace/core';
import { type ClientGroup, requireText } from '@millrace/core/provider';
import {
  BehaviorSubject,
  EMPTY,
  firstValueFrom,
  type MonoTypeOperatorFunction,
  race,
  timer,
} from 'rxjs';
import type { Connectable, Driver } from './clients/driver.js';

/** What the sources and sinks of one client share. */
export interface Context {
  readonly driver: Driver;
  readonly group: ClientGroup;
  readonly retry: RetryOptions | undefined;
  readonly maxInFlight: number;
  readonly lingerMs: number;
  readonly closeTimeoutMs: number;
  /** Whether `close()` has been called. */
  readonly isClosing: () => boolean;
  /** Work that `close()` waits for. It must not reject. */
  readonly track: (work: Promise<unknown>) => void;
}

/** One consumer's or producer's part in `status$`. */
export interface Link {
  readonly set: (status: Status) => void;
  readonly opened: () => void;
  /** Retries under the client's policy, and shows it. */
  readonly healing: <T>() => MonoTypeOperatorFunction<T>;
  readonly close: () => void;
}

export function createLink({ group, retry }: Context): Link {
  const status$ = new BehaviorSubject<Status>({ state: 'idle' });
  const set = (status: Status): void => status$.next(status);
  const close = (): void => {
    set({ state: 'closed' });
    status$.complete();
  };
  group.add({ status$, notices$: EMPTY, close });
  return {
    set,
    close,
    // Neither library tells which brokers it uses.
    opened: () => set({ state: 'open', host: 'kafka' }),
    healing: () =>
      retryBackoff({
        ...retry,
        onRetry: ({ error, ...wait }) =>
          set({ state: 'reconnecting', error: error as MillraceError, ...wait }),
      }),
  };
}

const DISCONNECT_TIMEOUT_MS = 10_000;

/**
 * A connection that cannot be closed politely is gone already. Confluent's consumer can wait for
 * ever for a coordinator that no longer lets it in.
 */
export async function disconnect(...connections: Pick<Connectable, 'disconnect'>[]): Promise<void> {
  const closed = Promise.allSettled(connections.map(async (it) => it.disconnect()));
  await firstValueFrom(race(closed, timer(DISCONNECT_TIMEOUT_MS)));
}

export function requireTopic(topic: unknown): string {
  const name = requireText('topic', topic);
  if (/^[\w.-]{1,249}$/.test(name)) return name;
  const summary = 'topic must be at most 249 letters, digits, dots, hyphens and underscores';
  throw new MillraceError('INVALID_ARGUMENT', summary);
}

export function requireFunctions(options: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && typeof value !== 'function') {
      throw new MillraceError('INVALID_ARGUMENT', `${name} must be a function`);
    }
  }
}
