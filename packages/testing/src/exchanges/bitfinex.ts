import { type Observable, Subject } from 'rxjs';
import { type Peer, startServer, type TestServer } from '../server.js';
import {
  bookChannel,
  candlesChannel,
  type Channel,
  type Payload,
  tickerChannel,
  tradesChannel,
} from './bitfinex-channels.js';
import {
  createMarketModel,
  type MarketControls,
  type MarketSimulatorOptions,
} from './market-model.js';
import { onJson } from './requests.js';

export interface BitfinexSimulatorOptions extends MarketSimulatorOptions {
  /** How often each channel sends a heartbeat. Default 15,000. */
  readonly heartbeatMs?: number | undefined;
  /** How often a book that has moved sends its checksum. Default 2,500. */
  readonly checksumMs?: number | undefined;
  /** The most channels on one socket. Default 25. */
  readonly maxChannelsPerSocket?: number | undefined;
}

/** Serves the public channels at `url`, for tBTCUSD and tETHUSD by default. */
export interface BitfinexSimulator extends TestServer, MarketControls {
  /** Each frame from a client, after it has been answered. */
  readonly requests$: Observable<Record<string, unknown>>;
  /** Sends `[chanId, ...payload]`, numbered like any frame, to those subscribed to a channel. */
  readonly push: (channel: string, symbol: string, ...payload: unknown[]) => void;
  /** Sends the checksum of each book that has moved, without waiting for `checksumMs`. */
  readonly sendChecksums: () => void;
  /** Tells clients to reconnect (20051). Their old sockets get nothing more. */
  readonly announceRestart: () => void;
  /** Announces maintenance (20060). Open channels fall silent for good, and new ones are refused. */
  readonly beginMaintenance: () => void;
  /** Tells clients to subscribe again (20061). */
  readonly endMaintenance: () => void;
}

type Request = Record<string, unknown>;

interface Subscribed extends Channel {
  readonly name: unknown;
  readonly symbol: string;
  /** Equal for requests that count as duplicates. */
  readonly signature: string;
  isDead: boolean;
}

interface Visitor {
  readonly peer: Peer;
  readonly channels: Map<number, Subscribed>;
  flags: number;
  sequence: number;
}

const SEQUENCE_NUMBERS = 65_536;
const CHECKSUMS = 131_072;
const CANDLE_KEY = /^trade:(1m|5m|15m|30m|1h|3h|6h|12h|1D|1W|7D|14D|1M):(.+)$/;

export async function startBitfinexSimulator(
  options: BitfinexSimulatorOptions = {},
): Promise<BitfinexSimulator> {
  const { symbols = ['tBTCUSD', 'tETHUSD'], maxChannelsPerSocket = 25, port } = options;
  const { heartbeatMs = 15_000, checksumMs = 2500 } = options;
  const visitors = new Set<Visitor>();
  const requests = new Subject<Request>();
  let inMaintenance = false;
  let lastChanId = 1000;

  const tell = ({ peer }: Visitor, event: object): void => peer.send(JSON.stringify(event));

  function transmit(visitor: Visitor, chanId: number, payloads: Payload[]): void {
    for (const payload of payloads) {
      const tail = visitor.flags & SEQUENCE_NUMBERS ? [++visitor.sequence] : [];
      if (!model.isLosing()) tell(visitor, [chanId, ...payload, ...tail]);
    }
  }

  function broadcast(
    from: (channel: Subscribed, visitor: Visitor) => Payload[] | false | undefined,
  ): void {
    for (const visitor of visitors) {
      for (const [chanId, channel] of visitor.channels) {
        if (!channel.isDead) transmit(visitor, chanId, from(channel, visitor) || []);
      }
    }
  }

  const model = createMarketModel(symbols, options, {
    onTrade: (symbol, trade) => broadcast((on) => on.symbol === symbol && on.onTrade?.(trade)),
    onLevel: (symbol) => broadcast((on) => on.symbol === symbol && on.onLevel?.()),
  });

  function channelFor(request: Request, symbol: string, timeframe?: string): Channel | undefined {
    const { channel, prec = 'P0', freq = 'F0', len = '25' } = request;
    if (channel === 'ticker') return tickerChannel(model, symbol);
    if (channel === 'trades') return tradesChannel(model, symbol);
    if (channel === 'candles' && timeframe) return candlesChannel(model, symbol, timeframe);
    const isValid = /^(P[0-4]|R0),F[01],(1|25|100|250)$/.test([prec, freq, len].join());
    if (channel !== 'book' || !isValid) return undefined;
    return bookChannel(model, symbol, Number(len), prec === 'R0');
  }

  function subscribe(visitor: Visitor, request: Request): void {
    const refuse = (code: number, msg: string, chanId?: number): void =>
      tell(visitor, { ...request, event: 'error', msg, code, chanId });
    const [, timeframe, symbol = String(request.symbol)] =
      CANDLE_KEY.exec(String(request.key)) ?? [];
    const signature = [request.channel, symbol, request.prec, timeframe].join();
    const twin = [...visitor.channels].find(([, other]) => other.signature === signature);
    const channel = symbols.includes(symbol) && channelFor(request, symbol, timeframe);
    if (inMaintenance) refuse(11000, 'not ready');
    else if (!channel) refuse(10300, channel === false ? 'symbol: invalid' : 'subscribe: invalid');
    else if (twin) refuse(10301, 'subscribe: dup', twin[0]);
    else if (visitor.channels.size >= maxChannelsPerSocket) refuse(10305, 'subscribe: limit');
    else {
      const chanId = ++lastChanId;
      const details = { name: request.channel, symbol, signature, isDead: false };
      visitor.channels.set(chanId, { ...channel, ...details });
      tell(visitor, { ...request, event: 'subscribed', chanId });
      transmit(visitor, chanId, channel.opening);
    }
  }

  function answer(visitor: Visitor, request: Request): void {
    const { event, chanId, cid } = request;
    const say = (reply: object): void => tell(visitor, reply);
    if (event === 'subscribe') subscribe(visitor, request);
    else if (event === 'ping') say({ event: 'pong', ts: Date.now(), cid });
    else if (event === 'conf')
      say({ event, status: 'OK', flags: (visitor.flags = Number(request.flags)) });
    else if (event !== 'unsubscribe') say({ event: 'error', msg: 'unknown event', code: 10000 });
    else if (visitor.channels.delete(Number(chanId)))
      say({ event: 'unsubscribed', status: 'OK', chanId });
    else say({ event: 'error', msg: 'unsubscribe: invalid', code: 10401, chanId });
  }

  function onPeer(peer: Peer): void {
    const visitor: Visitor = { peer, channels: new Map(), flags: 0, sequence: 0 };
    visitors.add(visitor);
    peer.text$.subscribe({ complete: () => visitors.delete(visitor) });
    const platform = { status: inMaintenance ? 0 : 1 };
    tell(visitor, { event: 'info', version: 2, serverId: 'simulator', platform });
    onJson(peer, (request) => {
      if (visitors.has(visitor)) answer(visitor, request);
      requests.next(request);
    });
  }

  function announce(code: number, msg: string): void {
    for (const visitor of visitors) {
      for (const channel of visitor.channels.values()) channel.isDead = true;
      tell(visitor, { event: 'info', code, msg });
    }
  }

  const sendChecksums = (): void =>
    broadcast((channel, { flags }) => (flags & CHECKSUMS) > 0 && channel.checksum?.());
  const server = await startServer({ port, onPeer });
  const timers = [
    setInterval(() => broadcast(() => [['hb']]), heartbeatMs),
    setInterval(sendChecksums, checksumMs),
  ];

  return {
    ...server,
    ...model.controls,
    requests$: requests.asObservable(),
    sendChecksums,
    push: (name, symbol, ...payload) =>
      broadcast((on) => on.name === name && on.symbol === symbol && [payload]),
    announceRestart() {
      announce(20051, 'Stopping. Please try to reconnect');
      visitors.clear();
    },
    beginMaintenance() {
      inMaintenance = true;
      announce(20060, 'Entering maintenance mode');
    },
    endMaintenance() {
      inMaintenance = false;
      announce(20061, 'Maintenance ended');
    },
    close() {
      timers.forEach(clearInterval);
      model.stop();
      return server.close();
    },
  };
}
