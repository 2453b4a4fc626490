import { type Observable, Subject } from 'rxjs';
import type { Fields } from '../json-api.js';
import { type Peer, startServer, type TestServer } from '../server.js';
import type { Payload } from './bitfinex-channels.js';
import {
  type Platform,
  type Session,
  startSession,
  type Subscription,
} from './bitfinex-session.js';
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
  /**
   * Announces maintenance (20060). Open channels fall silent for good, and new ones are refused.
   */
  readonly beginMaintenance: () => void;
  /** Tells clients to subscribe again (20061). */
  readonly endMaintenance: () => void;
}

/** Bitfinex's public socket, version 2, over made-up markets. */
export async function startBitfinexSimulator(
  options: BitfinexSimulatorOptions = {},
): Promise<BitfinexSimulator> {
  const { symbols = ['tBTCUSD', 'tETHUSD'], maxChannelsPerSocket = 25, port } = options;
  const { heartbeatMs = 15_000, checksumMs = 2500 } = options;
  const sessions = new Set<Session>();
  const requests = new Subject<Fields>();

  function publish(
    symbol: string,
    payloadsOf: (subscription: Subscription) => Payload[] | undefined,
  ): void {
    for (const session of sessions) {
      session.publish((subscription) =>
        subscription.symbol === symbol ? payloadsOf(subscription) : [],
      );
    }
  }

  const model = createMarketModel(symbols, options, {
    onTrade: (symbol, trade) => publish(symbol, (subscription) => subscription.onTrade?.(trade)),
    onLevel: (symbol) => publish(symbol, (subscription) => subscription.onLevel?.()),
  });
  const platform: Platform = {
    model,
    maxChannelsPerSocket,
    inMaintenance: false,
    lastChanId: 1000,
  };

  function onPeer(peer: Peer): void {
    const session = startSession(peer, platform);
    sessions.add(session);
    peer.text$.subscribe({ complete: () => sessions.delete(session) });
    onJson(peer, (request) => {
      // After a restart is announced, the old sockets stay open but get no answers.
      if (sessions.has(session)) session.answer(request);
      requests.next(request);
    });
  }

  function interrupt(code: number, msg: string): void {
    for (const session of sessions) session.interrupt(code, msg);
  }

  function sendHeartbeats(): void {
    for (const session of sessions) session.publish(() => [['hb']]);
  }

  function sendChecksums(): void {
    for (const session of sessions) session.sendChecksums();
  }

  const server = await startServer({ port, onPeer });
  const heartbeatTimer = setInterval(sendHeartbeats, heartbeatMs);
  const checksumTimer = setInterval(sendChecksums, checksumMs);

  return {
    ...server,
    ...model.controls,
    requests$: requests.asObservable(),
    sendChecksums,
    push(name, symbol, ...payload) {
      publish(symbol, (subscription) => (subscription.name === name ? [payload] : []));
    },
    announceRestart() {
      interrupt(20051, 'Stopping. Please try to reconnect');
      sessions.clear();
    },
    beginMaintenance() {
      platform.inMaintenance = true;
      interrupt(20060, 'Entering maintenance mode');
    },
    endMaintenance() {
      platform.inMaintenance = false;
      interrupt(20061, 'Maintenance ended');
    },
    close() {
      clearInterval(heartbeatTimer);
      clearInterval(checksumTimer);
      model.stop();
      return server.close();
    },
  };
}
