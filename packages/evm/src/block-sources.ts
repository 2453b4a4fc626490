import type { ChainSource } from '@millrace/chain';
import { map, type Observable, of } from 'rxjs';
import type { Node } from './node.js';
import type { EvmHeader, MinedTransaction, RpcBlock } from './records.js';

export function blockSource(node: Node): ChainSource<RpcBlock, EvmHeader> {
  return {
    heads$: node.heads$,
    history: node.history(false),
    recordsOf(header) {
      // An announcement lacks the transactions, and a live block must not differ from a fetched one.
      const block$: Observable<RpcBlock | null> = node.isFetched(header)
        ? of(header as RpcBlock)
        : node.lookUp('eth_getBlockByHash', header.hash);
      return block$.pipe(map((block) => block && [block]));
    },
  };
}

export function transactionSource(node: Node): ChainSource<MinedTransaction, EvmHeader> {
  type FullBlock = RpcBlock<MinedTransaction>;
  return {
    heads$: node.heads$,
    history: node.history(true),
    idOf: ({ hash }) => hash,
    recordsOf(header) {
      const isFull =
        node.isFetched(header) && typeof (header as FullBlock).transactions[0] !== 'string';
      const block$: Observable<FullBlock | null> = isFull
        ? of(header as FullBlock)
        : node.lookUp('eth_getBlockByHash', header.hash, true);
      return block$.pipe(map((block) => block && block.transactions));
    },
  };
}
