// Finds which contract's event a log is, and decodes it.
import type { Notice } from '@millrace/core';
import { matches, type Pattern, toPattern } from '../logs/pattern.js';
import type { EvmLog } from '../records.js';
import type { Route } from './contracts.js';
import type { Args } from './decoder.js';

/** Whether a log comes from one of the children that are known under a key of `contracts`. */
export type IsFromChild = (contract: string | undefined, log: EvmLog) => boolean;

export interface Decoded<R extends Route> {
  readonly route: R;
  readonly args: Args;
}

export type EventRouter<R extends Route> = (log: EvmLog) => Decoded<R> | undefined;

function describeMisfit(log: EvmLog, { event }: Route, reason: string): Notice {
  const place = `Log ${log.logIndex} of block ${log.blockNumber} (transaction ${log.transactionHash})`;
  const message = `${place} from ${log.address} is left out. It is not the ABI's ${event.name}: ${reason}`;
  return { type: 'bad-frame', stream: 'events', message };
}

/**
 * Decodes a log by the first route that asks for it and that it fits. A log that some route asks
 * for, but that fits none, is reported.
 */
export function createEventRouter<R extends Route>(
  routes: readonly R[],
  isFromChild: IsFromChild,
  notify?: (notice: Notice) => void,
): EventRouter<R> {
  const bySignature = new Map<unknown, { route: R; pattern: Pattern }[]>();
  for (const route of routes) {
    const candidates = bySignature.get(route.event.topic) ?? [];
    candidates.push({ route, pattern: toPattern(route.filter) });
    bySignature.set(route.event.topic, candidates);
  }

  return (log) => {
    let misfit: Notice | undefined;
    for (const { route, pattern } of bySignature.get(log.topics[0]?.toLowerCase()) ?? []) {
      if (route.isChild && !isFromChild(route.contract, log)) continue;
      if (!matches(pattern, log)) continue;
      const args = route.decode(log);
      if (typeof args !== 'string') return { route, args };
      misfit ??= describeMisfit(log, route, args);
    }
    if (misfit && !log.reverted) notify?.(misfit);
    return undefined;
  };
}

/**
 * Adds the event's fields to the log itself. A copy would not do, as `checkpointOf` knows only the
 * object that the stream emitted.
 */
export function asEvent(log: EvmLog, { route, args }: Decoded<Route>): EvmLog {
  const event: Record<string, unknown> = log;
  event.contract = route.contract;
  event.eventName = route.event.name;
  event.args = args;
  return log;
}
