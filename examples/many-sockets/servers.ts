import {
  type HubMethod,
  type Peer,
  startBittrexSimulator,
  startCoinbaseSimulator,
  startServer,
  startSignalRSimulator,
  type TestServer,
} from '@millrace/testing';
import type { Source } from './board.js';

export interface Servers {
  readonly urls: Readonly<Record<Source, string>>;
  readonly each: Readonly<Record<Source, TestServer>>;
  /** Makes one record on each server. */
  readonly step: () => void;
  /** Drops every client's socket without a word. */
  readonly cut: () => void;
  readonly close: () => Promise<unknown>;
}

/** Four servers on loopback, with made-up data. */
export async function startServers(): Promise<Servers> {
  const watchers = new WeakMap<Peer, string>();
  function onPeer(peer: Peer): void {
    peer.text$.subscribe((text) => {
      const [command, market = ''] = text.split('|');
      if (command === 'WATCH') watchers.set(peer, market);
      peer.send(command === 'PING' ? 'PONG' : 'READY');
    });
  }
  const Follow: HubMethod = ([car], { join }) => join(String(car));

  const coinbase = await startCoinbaseSimulator();
  const bittrex = await startBittrexSimulator();
  const timing = await startSignalRSimulator({ hub: 'Timing', methods: { Follow } });
  const quotes = await startServer({ onPeer });
  const each = { coinbase, bittrex, timing, quotes };
  const all = Object.values(each);
  let count = 0;

  return {
    each,
    urls: { coinbase: coinbase.url, bittrex: bittrex.url, timing: timing.url, quotes: quotes.url },
    step() {
      count++;
      coinbase.trade('BTC-USD', { size: '0.10', price: `${60_000 + count}.00` });
      bittrex.trade('USDT-BTC', { side: 'sell', size: '0.25', price: `${60_000 + count}.50` });
      timing.push('lap', [count], 'car 7');
      for (const peer of quotes.peers) {
        const market = watchers.get(peer);
        if (market) peer.send(`Q|${market}|${2000 + count}.10|${2000 + count}.40`);
      }
    },
    cut: () => all.forEach(({ peers }) => peers.forEach((peer) => peer.terminate())),
    close: () => Promise.all(all.map((server) => server.close())),
  };
}
