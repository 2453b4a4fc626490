// How each endpoint has been doing, and how that ranks it and shows in the client's status.
import type { MillraceError, Status } from '@millrace/core';
import type { Endpoint } from './endpoint.js';

/**
 * How long a demoted endpoint rests before it is tried again. Each further demotion doubles this.
 */
const FIRST_REST_MS = 30_000;
const MAX_REST_MS = 600_000;

/** An endpoint, and how it has been doing. */
export interface PoolMember extends Endpoint {
  status: Status;
  /** Why its last connection ended or failed, until a new one opens. */
  linkError: MillraceError | undefined;
  /** Whether its socket has given up, as after a refused key. */
  hasFailed: boolean;
  /**
   * When it was last demoted, which notices call "passed over". Absent while it is in good
   * standing.
   */
  demotedAt: number | undefined;
  /** How often it has been demoted. */
  demotions: number;
  /** How many calls in a row it has refused. */
  refusals: number;
  /** How many pieces of work it is running. History goes to the endpoint with the least. */
  load: number;
}

export function toPoolMember(endpoint: Endpoint): PoolMember {
  return {
    ...endpoint,
    status: { state: 'idle' },
    linkError: undefined,
    hasFailed: false,
    demotedAt: undefined,
    demotions: 0,
    refusals: 0,
    load: 0,
  };
}

export const isHealthy = ({ linkError, demotedAt }: PoolMember): boolean =>
  !linkError && demotedAt === undefined;

/** Whether a demoted endpoint may be tried again. */
export function hasRested({ demotedAt, demotions }: PoolMember): boolean {
  const restMs = Math.min(MAX_REST_MS, FIRST_REST_MS * 2 ** (demotions - 1));
  return demotedAt !== undefined && Date.now() - demotedAt >= restMs;
}

/** Compares two booleans for a sort in which `false` comes first. */
export const falseFirst = (a: boolean, b: boolean): number => Number(a) - Number(b);

/** Sorts the healthy first, in the user's order. Among the demoted, the longest rested is first. */
export function byHealth(a: PoolMember, b: PoolMember): number {
  return (
    falseFirst(a.hasFailed, b.hasFailed) ||
    falseFirst(a.linkError !== undefined, b.linkError !== undefined) ||
    (a.demotedAt ?? -1) - (b.demotedAt ?? -1)
  );
}

/** The status of the client as a whole, after `latest` was reported by one of its endpoints. */
export function statusOf(ranked: readonly PoolMember[], latest: Status): Status {
  const statuses = ranked.map(({ status }) => status);
  const open = statuses.find(({ state }) => state === 'open');
  if (open) return open;
  if (latest.state === 'idle') {
    return (
      statuses.find(({ state }) => state === 'connecting' || state === 'reconnecting') ?? latest
    );
  }
  if (latest.state !== 'failed' || ranked.every(({ hasFailed }) => hasFailed)) return latest;
  // One endpoint has given up, but the client has not while another may still serve.
  return { state: 'reconnecting', attempt: 1, delayMs: 0, error: latest.error };
}
