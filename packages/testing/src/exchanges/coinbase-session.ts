import { createHmac } from 'node:crypto';
import type { Fields } from '../json-api.js';
import type { Peer } from '../server.js';
import { matchFrame, snapshotFrame, tickerFrame } from './coinbase-frames.js';
import type { MarketModel } from './market-model.js';

export interface Session {
  /** Acts on a request, and replies. Any request but a `subscribe` is taken for an `unsubscribe`. */
  readonly answer: (request: Fields) => void;
  readonly isSubscribed: (channel: string, symbol: string) => boolean;
}

interface Credentials {
  readonly key: string;
  readonly secret: string;
  readonly passphrase: string;
}

/** One channel of one product. */
interface Topic {
  readonly channel: string;
  readonly symbol: string;
}

type ChannelRequest = string | { name: string; product_ids?: string[] };

const SIGNED_CHANNELS = ['full', 'level2'];
const CHANNELS = [...SIGNED_CHANNELS, 'heartbeat', 'ticker', 'matches', 'level2_batch'];
/** Coinbase hangs up on a client that has not subscribed by then. */
const SUBSCRIBE_DEADLINE_MS = 5000;

/**
 * A request names products for all of its channels, for each channel, or both. A channel that has
 * none either way gets `defaultSymbols`.
 */
function topicsOf(request: Fields, defaultSymbols: readonly string[]): Topic[] {
  const common = [request.product_ids ?? []].flat().map(String);
  const channels = [request.channels ?? []].flat() as ChannelRequest[];
  return channels.flatMap((channel) => {
    const { name, product_ids = [] } = typeof channel === 'string' ? { name: channel } : channel;
    const named = [...common, ...product_ids];
    const symbols = named.length ? named : defaultSymbols;
    return symbols.map((symbol) => ({ channel: name, symbol }));
  });
}

function hasValidSignature(request: Fields, credentials: Credentials | undefined): boolean {
  if (!credentials) return false;
  if (request.key !== credentials.key || request.passphrase !== credentials.passphrase) {
    return false;
  }
  const expected = createHmac('sha256', Buffer.from(credentials.secret, 'base64'))
    .update(`${String(request.timestamp)}GET/users/self/verify`)
    .digest('base64');
  return request.signature === expected;
}

/** Why a topic cannot be subscribed to, if it cannot. */
function reasonToRefuse(topic: Topic, model: MarketModel, isSigned: boolean): string | undefined {
  const { channel, symbol } = topic;
  if (!CHANNELS.includes(channel)) return `${channel} is not a valid channel`;
  if (!model.symbols.includes(symbol)) return `${symbol} is not a valid product`;
  if (SIGNED_CHANNELS.includes(channel) && !isSigned) {
    return `the ${channel} channel requires authentication`;
  }
  return undefined;
}

/** What a new subscriber is sent at once, if anything. */
function firstFrame({ channel, symbol }: Topic, model: MarketModel): object | undefined {
  const lastTrade = model.trades(symbol).at(-1);
  switch (channel) {
    case 'matches':
      return lastTrade && matchFrame('last_match', lastTrade);
    case 'ticker':
      return lastTrade && tickerFrame(lastTrade, model.controls.book(symbol));
    case 'level2':
    case 'level2_batch':
      return snapshotFrame(model.controls.book(symbol));
    default:
      return undefined;
  }
}

/**
 * One client's conversation with Coinbase's feed. Requests have no ids. Each is answered with an
 * error, or with the list of all that the client is now subscribed to.
 */
export function startSession(
  peer: Peer,
  model: MarketModel,
  credentials: Credentials | undefined,
): Session {
  const symbolsByChannel = new Map<string, Set<string>>();
  const deadline = setTimeout(() => peer.close(), SUBSCRIBE_DEADLINE_MS).unref();
  const send = (frame: object): void => peer.send(JSON.stringify(frame));

  function symbolsOf(channel: string): Set<string> {
    const symbols = symbolsByChannel.get(channel) ?? new Set();
    symbolsByChannel.set(channel, symbols);
    return symbols;
  }

  function sendSubscriptions(): void {
    const channels = [...symbolsByChannel]
      .map(([name, symbols]) => ({ name, product_ids: [...symbols] }))
      .filter(({ product_ids }) => product_ids.length);
    send({ type: 'subscriptions', channels });
  }

  function subscribe(request: Fields): void {
    clearTimeout(deadline);
    const isSigned = Boolean(request.signature);
    if (isSigned && !hasValidSignature(request, credentials)) {
      send({ type: 'error', message: 'Authentication Failed' });
      return;
    }
    // One bad topic fails the whole request, which is the harder case for a client.
    const topics = topicsOf(request, []);
    const reason = topics.map((topic) => reasonToRefuse(topic, model, isSigned)).find(Boolean);
    if (reason) {
      send({ type: 'error', message: 'Failed to subscribe', reason });
      return;
    }
    for (const topic of topics) {
      const symbols = symbolsOf(topic.channel);
      if (symbols.has(topic.symbol)) continue;
      symbols.add(topic.symbol);
      // As on the real feed, data can come before the reply.
      const first = firstFrame(topic, model);
      if (first) send({ ...first, product_id: topic.symbol });
    }
    sendSubscriptions();
  }

  /** An `unsubscribe` that names no product means all of them. */
  function unsubscribe(request: Fields): void {
    for (const { channel, symbol } of topicsOf(request, model.symbols)) {
      symbolsOf(channel).delete(symbol);
    }
    sendSubscriptions();
  }

  return {
    answer(request) {
      if (request.type === 'subscribe') subscribe(request);
      else unsubscribe(request);
    },
    isSubscribed: (channel, symbol) => symbolsByChannel.get(channel)?.has(symbol) ?? false,
  };
}
