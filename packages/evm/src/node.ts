import type { ChainHistory } from '@millrace/chain';
import { MillraceError, stringifyJson } from '@millrace/core';
import { createSharing } from '@millrace/core/provider';
import { catchError, map, type Observable, of, startWith, tap } from 'rxjs';
import { header } from './codecs.js';
import type { EvmHeader } from './records.js';
import type { Rpc } from './rpc.js';
import { asPassing } from './server-error.js';

/** The node as the chain streams see it. */
export interface Node {
  readonly heads$: Observable<EvmHeader | null>;
  /** A read that equal ones in flight share. It gives `null` for a block that the node lacks. */
  readonly lookUp: <T>(method: string, ...params: unknown[]) => Observable<T | null>;
  /** Whether a header came from a lookup, and so is a whole block. */
  readonly isFetched: (header: EvmHeader) => boolean;
  /** With `isFull`, blocks come with whole transactions. */
  readonly history: (isFull: boolean) => ChainHistory<never, EvmHeader>;
}

const UNKNOWN_BLOCK = /unknown block|(block|header).{0,80}not (found|available)|beyond.{0,20}head/i;

export function createNode(rpc: Rpc): Node {
  const inFlight = createSharing();
  const announced = new WeakSet<EvmHeader>();

  const lookUp = <T>(method: string, ...params: unknown[]): Observable<T | null> =>
    inFlight.call(method + stringifyJson(params), () =>
      rpc.request<T>(method, params).pipe(
        catchError((error: MillraceError) => {
          if (UNKNOWN_BLOCK.test(error.serverMessage ?? '')) return of(null);
          throw asPassing(error);
        }),
      ),
    );

  const latest$ = lookUp<EvmHeader>('eth_getBlockByNumber', 'latest').pipe(
    map((block) => {
      if (block) return block;
      throw new MillraceError('SERVER_ERROR', 'The node has no latest block', { retryable: true });
    }),
  );

  return {
    lookUp,
    isFetched: (head) => !announced.has(head),
    heads$: rpc.subscribe(['newHeads'], {
      name: 'newHeads',
      key: 'follower',
      codec: header,
      handlesGaps: true,
      transform: (heads$) =>
        heads$.pipe(
          tap((head) => announced.add(head)),
          startWith(null),
          // A lookup sent before this news must not answer one made after it.
          tap(() => inFlight.forget('eth_getBlockByNumber["latest"]')),
        ),
    }),
    history: (isFull) => ({
      latest: () => latest$,
      headerAt: (height) => lookUp('eth_getBlockByNumber', height, isFull),
    }),
  };
}
