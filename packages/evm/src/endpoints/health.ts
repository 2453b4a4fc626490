import type { MillraceError, Status } from '@millrace/core';
import type { Endpoint } from './endpoint.js';

const FIRST_REST_MS = 30_000;
const MAX_REST_MS = 600_000;

/** An endpoint, and how it has been doing. */
export interface Member extends Endpoint {
  status: Status;
  /** Why its last connection ended or failed, until a new one opens. */
  linkError: MillraceError | undefined;
  /** Whether its socket has given up, as after a refused key. */
  hasFailed: boolean;
  /** When it was last passed over, until it has been found healthy again. */
  demotedAt: number | undefined;
  /** How often it has been passed over. Each time doubles the wait before it is used again. */
  demotions: number;
  /** Calls in a row that it has refused. */
  refusals: number;
  /** Calls for history that it is working on. */
  load: number;
}

export function toMember(endpoint: Endpoint): Member {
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

export const isHealthy = ({ linkError, demotedAt }: Member): boolean =>
  !linkError && demotedAt === undefined;

/** Whether an endpoint that was passed over may be tried again. */
export function hasRested({ demotedAt, demotions }: Member): boolean {
  const restMs = Math.min(MAX_REST_MS, FIRST_REST_MS * 2 ** (demotions - 1));
  return demotedAt !== undefined && Date.now() - demotedAt >= restMs;
}

/** The healthy come first, in the user's order. Of the rest, the one that has rested longest does. */
export function byHealth(a: Member, b: Member): number {
  return (
    Number(a.hasFailed) - Number(b.hasFailed) ||
    Number(!!a.linkError) - Number(!!b.linkError) ||
    (a.demotedAt ?? -1) - (b.demotedAt ?? -1)
  );
}

/** The status of the client as a whole, after `latest` was reported by one of its endpoints. */
export function statusOf(ranked: readonly Member[], latest: Status): Status {
  const statuses = ranked.map(({ status }) => status);
  const open = statuses.find(({ state }) => state === 'open');
  if (open) return open;
  if (latest.state === 'idle') {
    return statuses.find(({ state }) => state.endsWith('connecting')) ?? latest;
  }
  if (latest.state !== 'failed' || ranked.every(({ hasFailed }) => hasFailed)) return latest;
  return { state: 'reconnecting', attempt: 1, delayMs: 0, error: latest.error };
}
