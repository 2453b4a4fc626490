import type { ChainRange, ChainSource } from '@millrace/chain';
import type { MillraceError } from '@millrace/core';
import { catchError, defer, map, type Observable, of, switchMap } from 'rxjs';
import { createMatcher, type LogFilter } from './log-filter.js';
import type { Node } from './node.js';
import type { EvmHeader, RpcBlock, RpcLog } from './records.js';
import type { Rpc } from './rpc.js';
import { asPassing } from './server-error.js';

const FIRST_SPAN = 128;
const MAX_SPAN = 100_000;
/** Ranges aim at about this many logs, which bounds the frame and the memory. */
const LOGS_PER_RANGE = 2000;
/** How nodes refuse a query for all of a block's logs. */
const TOO_BROAD = /address|filter|exceed|too (many|large|big)|more than|limit/i;
const TOO_SLOW = /deadline|time/i;
/** Some chains fill every bloom with ones, which says nothing. */
const TELLING_BLOOM = /^0x(?!f*$)0*[^0]/i;

const inOrder = (a: RpcLog, b: RpcLog): number =>
  a.blockNumber - b.blockNumber ||
  a.transactionIndex - b.transactionIndex ||
  a.logIndex - b.logIndex;

function toRange(logs: RpcLog[], to: number): ChainRange<RpcLog> {
  const blocks: { number: number; hash: string; records: RpcLog[] }[] = [];
  for (const log of logs) {
    const block = blocks.at(-1);
    if (block?.number === log.blockNumber) block.records.push(log);
    else blocks.push({ number: log.blockNumber, hash: log.blockHash, records: [log] });
  }
  return { to, blocks };
}

export function logSource(rpc: Rpc, node: Node, filter: LogFilter): ChainSource<RpcLog, EvmHeader> {
  const isWanted = createMatcher(filter);
  let span = FIRST_SPAN;
  let growth = 2;

  /**
   * Asks for all of a block's logs. Every filter can share that call, and only there does an empty
   * reply prove that the node is behind: under a filter, a bloom may match by chance.
   */
  function recordsOf({
    hash: blockHash,
    logsBloom = '0x',
  }: EvmHeader): Observable<RpcLog[] | null> {
    const block$ = node.lookUp<RpcBlock>('eth_getBlockByHash', blockHash);
    const logsOf = (query?: LogFilter): Observable<RpcLog[] | null> =>
      node.lookUp('eth_getLogs', { blockHash, ...query });
    return logsOf().pipe(
      switchMap((logs) =>
        logs?.length === 0 && TELLING_BLOOM.test(logsBloom)
          ? // ZKsync has given a bloom to blocks with no transactions.
            block$.pipe(map((block) => (block?.transactions.length === 0 ? logs : null)))
          : of(logs),
      ),
      catchError((error: MillraceError) => {
        const { code, message } = error;
        const isTooBroad =
          code === 'SERVER_ERROR' && TOO_BROAD.test(message) && !TOO_SLOW.test(message);
        if (!isTooBroad || !(filter.address ?? filter.topics)) throw error;
        // Some nodes answer for a block that they lack as if it had no logs.
        return block$.pipe(switchMap((block) => (block ? logsOf(filter) : of(null))));
      }),
      map((logs) =>
        logs?.every((log) => log.blockHash === blockHash && !log.removed)
          ? logs.filter(isWanted).sort(inOrder)
          : null,
      ),
    );
  }

  const range = (fromBlock: number, last: number): Observable<ChainRange<RpcLog>> =>
    defer(() => {
      const size = Math.min(span, last - fromBlock + 1);
      const toBlock = fromBlock + size - 1;
      const isInRange = ({ blockNumber, removed }: RpcLog): boolean =>
        blockNumber >= fromBlock && blockNumber <= toBlock && !removed;
      // Not resent as it is: a reply that is too large costs the connection.
      const options = { repeatable: false };
      return rpc
        .request<RpcLog[]>('eth_getLogs', [{ ...filter, fromBlock, toBlock }], options)
        .pipe(
          map((logs) => {
            const factor = Math.min(growth, LOGS_PER_RANGE / logs.length);
            span = Math.min(MAX_SPAN, Math.ceil(size * factor));
            return toRange(
              logs.filter((log) => isInRange(log) && isWanted(log)).sort(inOrder),
              toBlock,
            );
          }),
          catchError((error: MillraceError) => {
            const isRefusal = error.code === 'SERVER_ERROR';
            const isCutOff = error.code === 'TIMEOUT' || error.code === 'DISCONNECTED';
            if (isRefusal || (isCutOff && error.sent)) {
              // The socket gives up on the third oversized frame, so there is no room to search.
              const isOverrun =
                (error.cause as MillraceError | undefined)?.code === 'LIMIT_EXCEEDED';
              span = isOverrun ? 1 : Math.ceil(size / 2);
              if (size > 1) growth = 1.05;
            }
            if (isCutOff) throw Object.assign(error, { retryable: true });
            if (!isRefusal || size === 1) throw asPassing(error);
            return range(fromBlock, last);
          }),
        );
    });

  return {
    heads$: node.heads$,
    history: { ...node.history(false), range },
    idOf: ({ transactionIndex, logIndex }) => `${transactionIndex}:${logIndex}`,
    recordsOf,
  };
}
