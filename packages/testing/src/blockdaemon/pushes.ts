import { stringifyJson } from '@millrace/core';
import { BehaviorSubject, type Observable } from 'rxjs';
import type { Peer } from '../server.js';
import type { ChainFacts } from './chains.js';
import {
  identifierOf,
  involves,
  moves,
  type SimulatedBlockdaemonBlock as Block,
} from './ledger.js';

const BLOCKS = 'ubiquity.block_identifiers';
const TXS = 'ubiquity.txs';

/** A subscription that a client holds. */
export interface BlockdaemonSubscription {
  readonly subID: number;
  readonly channel: string;
  readonly addresses?: readonly string[] | undefined;
  readonly assets?: readonly string[] | undefined;
}

export interface PushOptions {
  /**
   * How the items of a block are framed: all in one frame, a frame for each subscription, or a
   * frame for each item. Default `'mixed'`.
   */
  readonly framing?: 'mixed' | 'per-subscription' | 'per-item' | undefined;
  /** Whether a block's identifier comes before its transactions. Default `true`. */
  readonly identifierFirst?: boolean | undefined;
  /** Whether a reorg sends the undone items with `revert: true`. Default `true`. */
  readonly reverts?: boolean | undefined;
  /** Whether replies carry their `id` as a string, as some recorded ones do. Default `false`. */
  readonly stringIds?: boolean | undefined;
  /** Returns `true` for a block or transaction that the socket should fail to send. */
  readonly omit?: ((content: { readonly id: string }) => boolean) | undefined;
}

interface Call {
  readonly id?: unknown;
  readonly method?: unknown;
  readonly params?: {
    readonly channel?: unknown;
    readonly subID?: unknown;
    readonly detail?: { readonly addresses?: unknown; readonly assets?: unknown };
  };
}

export interface Pushes {
  readonly subscriptions$: Observable<readonly BlockdaemonSubscription[]>;
  readonly serve: (peer: Peer) => void;
  readonly announce: (block: Block, revert: boolean) => void;
}

const isFilter = (list: unknown): list is string[] | undefined =>
  list === undefined || (Array.isArray(list) && list.every((item) => typeof item === 'string'));

const refusal = (code: number, message: string): object => ({ error: { code, message } });

function parseCall(text: string): Call {
  try {
    return (JSON.parse(text) as Call | null) ?? {};
  } catch {
    return {};
  }
}

/** The socket side of the simulator. */
export function createPushes(facts: ChainFacts, options: PushOptions): Pushes {
  const { framing = 'mixed', identifierFirst = true, reverts = true, stringIds, omit } = options;
  const peers = new Map<Peer, Map<unknown, BlockdaemonSubscription>>();
  const subscriptions$ = new BehaviorSubject<readonly BlockdaemonSubscription[]>([]);
  const publish = (): void =>
    subscriptions$.next([...peers.values()].flatMap((held) => [...held.values()]));

  function serve(peer: Peer): void {
    const held = new Map<unknown, BlockdaemonSubscription>();
    let lastId = 0;
    peers.set(peer, held);

    function answer({ method, params }: Call): object {
      if (method !== 'ubiquity.subscribe' && method !== 'ubiquity.unsubscribe') {
        return refusal(-32601, 'unknown method');
      }
      const { channel, subID, detail } = params ?? {};
      if (channel !== BLOCKS && channel !== TXS) return refusal(-32602, 'unknown channel');
      if (method === 'ubiquity.unsubscribe') {
        return { result: { removed: held.get(subID)?.channel === channel && held.delete(subID) } };
      }
      const { addresses, assets } = detail ?? {};
      if (!isFilter(addresses) || !isFilter(assets)) return refusal(-32602, 'invalid detail');
      held.set(++lastId, { subID: lastId, channel, addresses, assets });
      return { result: { subID: lastId } };
    }

    peer.text$.subscribe({
      next(text) {
        const call = parseCall(text);
        const id = typeof call.id === 'number' ? call.id : null;
        const reply = id === null ? refusal(-32600, 'invalid request') : answer(call);
        peer.send(JSON.stringify({ id: stringIds ? String(id) : id, ...reply }));
        publish();
      },
      complete() {
        peers.delete(peer);
        publish();
      },
    });
  }

  function itemsOf(block: Block, subscription: BlockdaemonSubscription, revert: boolean): object[] {
    const { subID, channel, addresses, assets } = subscription;
    const contents: readonly { id: string }[] =
      channel === BLOCKS
        ? // The documented example has a date of 0 on the socket.
          [{ ...identifierOf(block), date: 0 } as { id: string }]
        : block.txs.filter(
            (tx) =>
              (!addresses?.length || involves(tx, addresses)) &&
              (!assets?.length || moves(tx, assets, facts)),
          );
    const items = contents
      .filter((content) => !omit?.(content))
      .map((content) => ({ subID, channel, revert, content }));
    return revert ? items.reverse() : items;
  }

  function announce(block: Block, revert: boolean): void {
    if (revert && !reverts) return;
    const rank = ({ channel }: BlockdaemonSubscription): number =>
      (channel === BLOCKS) === identifierFirst ? 0 : 1;
    for (const [peer, held] of peers) {
      const groups = [...held.values()]
        .sort((a, b) => rank(a) - rank(b))
        .map((subscription) => itemsOf(block, subscription, revert));
      const frames = {
        mixed: () => [groups.flat()],
        'per-subscription': () => groups,
        'per-item': () => groups.flat().map((item) => [item]),
      }[framing]();
      for (const items of frames.filter((frame) => frame.length)) {
        peer.send(stringifyJson({ method: 'ubiquity.subscription', params: { items } }));
      }
    }
  }

  return { subscriptions$: subscriptions$.asObservable(), serve, announce };
}
