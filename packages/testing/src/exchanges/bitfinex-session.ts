import type { Fields } from '../json-api.js';
import type { Peer } from '../server.js';
import {
  bookChannel,
  candlesChannel,
  type Channel,
  type Payload,
  tickerChannel,
  tradesChannel,
} from './bitfinex-channels.js';
import type { MarketModel } from './market-model.js';

/** What all of a simulator's sessions share. */
export interface Platform {
  readonly model: MarketModel;
  readonly maxChannelsPerSocket: number;
  inMaintenance: boolean;
  lastChanId: number;
}

export interface Subscription extends Channel {
  /** The channel's name, such as `book`. */
  readonly name: unknown;
  readonly symbol: string;
  /** Equal for requests that count as duplicates. */
  readonly identity: string;
  /** A restart or maintenance silences a subscription for good, though it keeps its place. */
  isSilenced: boolean;
}

export interface Session {
  /** Acts on an event from the client, and replies. */
  readonly answer: (request: Fields) => void;
  /** Asks each live subscription what it has to send, and sends it. */
  readonly publish: (payloadsOf: (subscription: Subscription) => Payload[] | undefined) => void;
  readonly sendChecksums: () => void;
  /** Silences every subscription, and says why in an `info` event. */
  readonly interrupt: (code: number, msg: string) => void;
}

/** The bits of `conf`'s flags that the simulator honours. */
const FLAG = { sequenceNumbers: 65_536, checksums: 131_072 };

interface SubscribeError {
  readonly msg: string;
  readonly code: number;
  /** The channel that a duplicate request already has. */
  readonly chanId?: number;
}

const ERROR = {
  unknownEvent: { msg: 'unknown event', code: 10000 },
  unknownSymbol: { msg: 'symbol: invalid', code: 10300 },
  invalidSubscription: { msg: 'subscribe: invalid', code: 10300 },
  duplicate: { msg: 'subscribe: dup', code: 10301 },
  tooManyChannels: { msg: 'subscribe: limit', code: 10305 },
  notSubscribed: { msg: 'unsubscribe: invalid', code: 10401 },
  notReady: { msg: 'not ready', code: 11000 },
};

const CANDLE_KEY = /^trade:(1m|5m|15m|30m|1h|3h|6h|12h|1D|1W|7D|14D|1M):(.+)$/;
/** A book's valid precision, frequency and length, joined by commas. */
const BOOK_SETTINGS = /^(P[0-4]|R0),F[01],(1|25|100|250)$/;

interface Topic {
  readonly symbol: string;
  readonly timeframe?: string | undefined;
}

/**
 * Candles name their symbol in a `key` such as `trade:1m:tBTCUSD`, and other channels in `symbol`.
 */
function topicOf(request: Fields): Topic {
  const [, timeframe, symbol] = CANDLE_KEY.exec(String(request.key)) ?? [];
  return symbol ? { symbol, timeframe } : { symbol: String(request.symbol) };
}

/** The channel that a `subscribe` asks for, or `undefined` if there is no such thing. */
function openChannel(model: MarketModel, request: Fields, topic: Topic): Channel | undefined {
  const { symbol, timeframe } = topic;
  switch (request.channel) {
    case 'ticker':
      return tickerChannel(model, symbol);
    case 'trades':
      return tradesChannel(model, symbol);
    case 'candles':
      return timeframe ? candlesChannel(model, symbol, timeframe) : undefined;
    case 'book': {
      const { prec = 'P0', freq = 'F0', len = '25' } = request;
      if (!BOOK_SETTINGS.test([prec, freq, len].join())) return undefined;
      return bookChannel(model, symbol, Number(len), prec === 'R0');
    }
    default:
      return undefined;
  }
}

/**
 * One client's conversation with Bitfinex, which opens with an `info` event. Requests and replies
 * are objects that name an `event`. Data frames are arrays that start with a channel's id.
 */
export function startSession(peer: Peer, platform: Platform): Session {
  const { model } = platform;
  const subscriptions = new Map<number, Subscription>();
  let flags = 0;
  let sequence = 0;

  const send = (frame: object): void => peer.send(JSON.stringify(frame));
  const hasFlag = (flag: number): boolean => (flags & flag) !== 0;

  function sendData(chanId: number, payload: Payload): void {
    const frame = [chanId, ...payload];
    // A frame that is lost still takes its number, which is how a client can notice the loss.
    if (hasFlag(FLAG.sequenceNumbers)) {
      sequence++;
      frame.push(sequence);
    }
    if (!model.isLosing()) send(frame);
  }

  /** Makes the subscription that a request asks for, or says why it cannot be had. */
  function admit(request: Fields): { subscription: Subscription } | { error: SubscribeError } {
    if (platform.inMaintenance) return { error: ERROR.notReady };
    const topic = topicOf(request);
    const { symbol, timeframe } = topic;
    if (!model.symbols.includes(symbol)) return { error: ERROR.unknownSymbol };
    const channel = openChannel(model, request, topic);
    if (!channel) return { error: ERROR.invalidSubscription };
    const identity = [request.channel, symbol, request.prec, timeframe].join();
    for (const [chanId, other] of subscriptions) {
      if (other.identity === identity) return { error: { ...ERROR.duplicate, chanId } };
    }
    if (subscriptions.size >= platform.maxChannelsPerSocket) {
      return { error: ERROR.tooManyChannels };
    }
    return {
      subscription: { ...channel, name: request.channel, symbol, identity, isSilenced: false },
    };
  }

  function subscribe(request: Fields): void {
    const outcome = admit(request);
    if ('error' in outcome) {
      const { msg, code, chanId } = outcome.error;
      send({ ...request, event: 'error', msg, code, chanId });
      return;
    }
    platform.lastChanId++;
    const chanId = platform.lastChanId;
    subscriptions.set(chanId, outcome.subscription);
    send({ ...request, event: 'subscribed', chanId });
    sendData(chanId, outcome.subscription.snapshot);
  }

  function unsubscribe({ chanId }: Fields): void {
    const wasSubscribed = subscriptions.delete(Number(chanId));
    if (wasSubscribed) send({ event: 'unsubscribed', status: 'OK', chanId });
    else send({ event: 'error', ...ERROR.notSubscribed, chanId });
  }

  function answer(request: Fields): void {
    switch (request.event) {
      case 'subscribe':
        subscribe(request);
        break;
      case 'unsubscribe':
        unsubscribe(request);
        break;
      case 'ping':
        send({ event: 'pong', ts: Date.now(), cid: request.cid });
        break;
      case 'conf':
        flags = Number(request.flags);
        send({ event: 'conf', status: 'OK', flags });
        break;
      default:
        send({ event: 'error', ...ERROR.unknownEvent });
    }
  }

  const publish: Session['publish'] = (payloadsOf) => {
    for (const [chanId, subscription] of subscriptions) {
      if (subscription.isSilenced) continue;
      for (const payload of payloadsOf(subscription) ?? []) sendData(chanId, payload);
    }
  };

  const status = platform.inMaintenance ? 0 : 1;
  send({ event: 'info', version: 2, serverId: 'simulator', platform: { status } });

  return {
    answer,
    publish,
    sendChecksums() {
      if (hasFlag(FLAG.checksums)) publish((subscription) => subscription.checksum?.());
    },
    interrupt(code, msg) {
      for (const subscription of subscriptions.values()) subscription.isSilenced = true;
      send({ event: 'info', code, msg });
    },
  };
}
