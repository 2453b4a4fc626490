import { MillraceError } from '@millrace/core';
import { defer, map, type Observable, Subject, timer } from 'rxjs';
import { expect } from 'vitest';
import { type BlockLink, type ChainSource, isRollback } from './index.js';

export interface Item {
  id: string;
  height: number;
}
export type Block = BlockLink & { items: Item[] };

/** A chain and a server for it, with every fault on a switch. Lookups take virtual time. */
export function fakeChain(itemsAt = (height: number) => 1 + (height % 3)) {
  const heads$ = new Subject<Block | null>();
  const blocks: Block[] = [];
  const ever: Block[] = [];
  const server = {
    isLinked: true,
    /** A frozen copy that lookups answer from, as a lagging node would. */
    lagging: undefined as Block[] | undefined,
    faults: [] as ('error' | 'null' | 'limit')[],
    latencyMs: () => 5,
    lookups: 0,
    inFlight: 0,
    mostInFlight: 0,
  };

  function mine(count = 1) {
    for (let mined = 0; mined < count; mined++) {
      const number = blocks.length;
      const hash = `${number}.${ever.length}`;
      const items = Array.from({ length: itemsAt(number) }, (_, index) => ({
        id: `${hash}/${index}`,
        height: number,
      }));
      const block = { number, hash, parentHash: blocks.at(-1)?.hash ?? 'none', items };
      blocks.push(block);
      ever.push(block);
      if (server.isLinked) heads$.next(block);
    }
  }

  /** Reads the chain halfway through the round trip, so that answers can be stale on arrival. */
  const lookUp = <T>(read: (view: Block[]) => T, canBeNull = true): Observable<T> =>
    defer(async () => {
      server.lookups++;
      server.mostInFlight = Math.max(server.mostInFlight, ++server.inFlight);
      await timer(server.latencyMs()).forEach(() => undefined);
      const fault = server.faults.shift();
      const value = read(server.lagging ?? blocks);
      await timer(server.latencyMs()).forEach(() => undefined);
      server.inFlight--;
      if (fault === 'limit') throw new MillraceError('RATE_LIMITED', 'Slow', { retryable: true });
      if (fault === 'null' && canBeNull) return null as T;
      if (fault) throw new Error('the lookup failed');
      return value;
    });

  const history = {
    latest: () => lookUp((view) => view.at(-1)!, false),
    headerAt: (height: number) => lookUp((view) => view[height] ?? null),
  };
  const range = (from: number, last: number) =>
    lookUp((view) => {
      const to = Math.min(last, from + 6);
      if (to >= view.length) return undefined;
      const held = view.slice(from, to + 1).filter(({ items }) => items.length);
      return { to, blocks: held.map((block) => ({ ...block, records: block.items })) };
    }, false).pipe(
      map((found) => {
        if (!found) throw new Error('beyond the head');
        return found;
      }),
    );
  const source: ChainSource<Item, Block> = {
    heads$,
    history,
    idOf: ({ id }) => id,
    // Like anvil, it forgets orphans.
    recordsOf: (block) => lookUp((view) => (view[block.number] === block ? block.items : null)),
  };

  mine();
  return {
    ...{ server, blocks, ever, heads$, source, mine },
    ranged: { ...source, history: { ...history, range } },
    pushed: { heads$, recordsOf: (block: Block) => [block.items] } as ChainSource<Item, Block>,
    reorg(depth: number, length: number) {
      blocks.length -= depth;
      mine(length);
    },
    reconnect() {
      server.isLinked = true;
      heads$.next(null);
    },
    ids: (from: number, to = Infinity) =>
      blocks.slice(from, to + 1).flatMap(({ items }) => items.map(({ id }) => id)),
  };
}

/** Applies one change, and fails unless a revert undoes exactly the newest record. */
export function apply(state: Item[], change: any) {
  if (isRollback(change)) {
    expect(state.at(-1)?.height ?? 0).toBeLessThanOrEqual(change.to);
    while (state.length && state.at(-1)!.height >= change.from) state.pop();
  } else if (change.reverted) expect(state.pop()?.id).toBe(change.id);
  else state.push(change);
}

export function idsAfter(changes: unknown[], state: Item[] = []) {
  for (const change of changes) apply(state, change);
  return state.map(({ id }) => id);
}
