import { stringifyJson } from '@millrace/core';
import { BehaviorSubject, type Observable } from 'rxjs';
import type { Peer } from '../server.js';
import type { ChainFacts } from './protocols.js';
import {
  identifierOf,
  involvesAddress,
  movesAsset,
  type SimulatedBlockdaemonBlock as Block,
} from './chain.js';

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

/** One client's subscriptions, by `subID`. Each client's ids count up from 1. */
interface Session {
  readonly subscriptions: Map<unknown, BlockdaemonSubscription>;
  lastSubId: number;
}

export interface SubscriptionSocket {
  readonly subscriptions$: Observable<readonly BlockdaemonSubscription[]>;
  readonly serve: (peer: Peer) => void;
  /** Pushes a block to its subscribers, as new or as reverted. */
  readonly announce: (block: Block, revert: boolean) => void;
}

const INVALID_REQUEST = -32600;
const METHOD_NOT_FOUND = -32601;
const INVALID_PARAMS = -32602;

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

/** Acts on `ubiquity.subscribe` or `ubiquity.unsubscribe`, and returns the reply less its id. */
function answer(session: Session, { method, params }: Call): object {
  if (method !== 'ubiquity.subscribe' && method !== 'ubiquity.unsubscribe') {
    return refusal(METHOD_NOT_FOUND, 'unknown method');
  }
  const { channel, subID, detail } = params ?? {};
  if (channel !== BLOCKS && channel !== TXS) return refusal(INVALID_PARAMS, 'unknown channel');

  if (method === 'ubiquity.unsubscribe') {
    const removed = session.subscriptions.get(subID)?.channel === channel;
    if (removed) session.subscriptions.delete(subID);
    return { result: { removed } };
  }

  const { addresses, assets } = detail ?? {};
  if (!isFilter(addresses) || !isFilter(assets)) return refusal(INVALID_PARAMS, 'invalid detail');
  session.lastSubId++;
  const subscription = { subID: session.lastSubId, channel, addresses, assets };
  session.subscriptions.set(subscription.subID, subscription);
  return { result: { subID: subscription.subID } };
}

/**
 * What a subscription wants of a block: its identifier, or the transactions that pass its filters.
 */
function contentsFor(
  { channel, addresses, assets }: BlockdaemonSubscription,
  block: Block,
  facts: ChainFacts,
): { id: string }[] {
  if (channel === BLOCKS) {
    // The documented example has a date of 0 on the socket.
    const identifier = { ...identifierOf(block), date: 0 };
    return [identifier];
  }
  return block.txs
    .filter((tx) => !addresses?.length || involvesAddress(tx, addresses))
    .filter((tx) => !assets?.length || movesAsset(tx, assets, facts));
}

/** Regroups each subscription's items into the items of each frame. */
function intoFrames(
  bySubscription: object[][],
  framing: NonNullable<PushOptions['framing']>,
): object[][] {
  switch (framing) {
    case 'mixed':
      return [bySubscription.flat()];
    case 'per-subscription':
      return bySubscription;
    case 'per-item':
      return bySubscription.flat().map((item) => [item]);
  }
}

/**
 * The Universal API's socket. A client subscribes to block identifiers or to transactions, and is
 * then pushed `ubiquity.subscription` frames, whose items each name their subscription.
 */
export function createSubscriptionSocket(
  facts: ChainFacts,
  options: PushOptions,
): SubscriptionSocket {
  const { framing = 'mixed', identifierFirst = true, reverts = true, stringIds, omit } = options;
  const sessions = new Map<Peer, Session>();
  const subscriptions$ = new BehaviorSubject<readonly BlockdaemonSubscription[]>([]);

  function reportSubscriptions(): void {
    const all = [...sessions.values()].flatMap((session) => [...session.subscriptions.values()]);
    subscriptions$.next(all);
  }

  function serve(peer: Peer): void {
    const session: Session = { subscriptions: new Map(), lastSubId: 0 };
    sessions.set(peer, session);
    peer.text$.subscribe({
      next(text) {
        const call = parseCall(text);
        const id = typeof call.id === 'number' ? call.id : null;
        const reply =
          id === null ? refusal(INVALID_REQUEST, 'invalid request') : answer(session, call);
        peer.send(JSON.stringify({ id: stringIds ? String(id) : id, ...reply }));
        reportSubscriptions();
      },
      complete() {
        sessions.delete(peer);
        reportSubscriptions();
      },
    });
  }

  function inPushOrder(session: Session): BlockdaemonSubscription[] {
    const all = [...session.subscriptions.values()];
    const ofBlocks = all.filter(({ channel }) => channel === BLOCKS);
    const ofTxs = all.filter(({ channel }) => channel === TXS);
    return identifierFirst ? [...ofBlocks, ...ofTxs] : [...ofTxs, ...ofBlocks];
  }

  function itemsFor(
    subscription: BlockdaemonSubscription,
    block: Block,
    revert: boolean,
  ): object[] {
    const { subID, channel } = subscription;
    const items = contentsFor(subscription, block, facts)
      .filter((content) => !omit?.(content))
      .map((content) => ({ subID, channel, revert, content }));
    return revert ? items.reverse() : items;
  }

  function announce(block: Block, revert: boolean): void {
    if (revert && !reverts) return;
    for (const [peer, session] of sessions) {
      const bySubscription = inPushOrder(session).map((each) => itemsFor(each, block, revert));
      for (const items of intoFrames(bySubscription, framing)) {
        if (!items.length) continue;
        peer.send(stringifyJson({ method: 'ubiquity.subscription', params: { items } }));
      }
    }
  }

  return { subscriptions$: subscriptions$.asObservable(), serve, announce };
}
