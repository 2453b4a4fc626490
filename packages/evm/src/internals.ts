// What this package's other entry points need of a client, and its users do not.
import type { Rollback } from '@millrace/chain';
import type { Notice, PacedStream } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import type { AnyLogsOptions, ChainStreams } from './chain-streams.js';
import type { Evm } from './evm.js';
import type { LogFilter } from './log-filter.js';
import type { EvmLog } from './records.js';

interface Internals {
  readonly logs: ChainStreams['logs'];
  readonly notify: (notice: Notice) => void;
}

/**
 * The key is the client's `logs` function, so that a copy such as `{ ...eth }` is recognised too.
 */
const internals = new WeakMap<object, Internals>();

export function registerInternals(eth: Evm, parts: Internals): void {
  internals.set(eth.logs, parts);
}

function internalsOf(eth: Evm | undefined): Internals {
  const parts = eth?.logs && internals.get(eth.logs);
  if (parts) return parts;
  throw invalidArgument('The first argument must be a client from createEvm');
}

/** One chain stream of the logs that match any of the filters, each once. */
export function logsMatchingAny(
  eth: Evm,
  filters: readonly LogFilter[],
  options: AnyLogsOptions = {},
): PacedStream<EvmLog | Rollback> {
  return internalsOf(eth).logs(filters, options);
}

/** Gives the function that emits on a client's `notices$`. */
export const notifierOf = (eth: Evm): Internals['notify'] => internalsOf(eth).notify;
