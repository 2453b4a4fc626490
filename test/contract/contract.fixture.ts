import type { StreamOptions } from '@millrace/core';
import type { Observable, OperatorFunction } from 'rxjs';

export interface Server {
  /** Where it listens. The client gets a proxy in front of it. Absent if that cannot be done. */
  readonly url?: string;
  /** Makes every stream emit at least once. It is called again and again. */
  readonly tick?: (serial: number) => unknown;
  readonly close: () => unknown;
}

/** A key is the member's path, such as `prices.latest`, and then any words that tell uses apart. */
type Uses<Client, S, Result> = Readonly<
  Record<string, (client: Client, server: S, options: StreamOptions) => Result>
>;

/** How to use each member of one client. */
export interface Contract<Client = any, S extends Server = any> {
  readonly name: string;
  readonly start: () => Promise<S>;
  readonly connect: (url: string, server: S) => Client;
  /** Each runs until it is left. Pass `options` on if it takes `idleTimeoutMs`. */
  readonly streams?: Uses<Client, S, Observable<unknown>>;
  /** Each emits at least once, and completes. */
  readonly requests?: Uses<Client, S, Observable<unknown>>;
  /** Each takes numbers, emits as it sends them on, and completes with its source. */
  readonly operators?: Uses<Client, S, OperatorFunction<number, unknown>>;
  /** Members that are none of those, beside `status$`, `notices$` and `close`. */
  readonly others?: readonly string[];
}

/** Infers the types of an entry. */
export const contract = <Client, S extends Server>(entry: Contract<Client, S>): Contract => entry;

export const UNPACED = { count: 1000, perMs: 1 } as const;
