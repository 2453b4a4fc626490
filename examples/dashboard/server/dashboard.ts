import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { createCoinbase } from '@millrace/coinbase';
import { createEvm } from '@millrace/evm';
import { attachRelay } from '@millrace/relay';
import { startCoinbaseSimulator, startFaultProxy } from '@millrace/testing';
import { Subject, switchMap, timer } from 'rxjs';
import { startBusyChain } from './chain.js';
import { defineDashboard } from './definition.js';
import { serveSite } from './site.js';

export interface DashboardOptions {
  /** 0 takes a free one. */
  readonly port: number;
  readonly log: (line: string) => void;
}

export interface Dashboard {
  readonly url: string;
  /** The node's own address, which no button cuts. */
  readonly nodeUrl: string;
  readonly close: () => Promise<void>;
}

const HISTORY_BLOCKS = 48;
const REORG_DEPTH = 3;
const OUTAGE_MS = 5000;
/** Lets the reply to the page leave before its link is cut. */
const REPLY_MS = 50;

/** node → fault proxy → `evm` → relay → page, and exchange simulator → `coinbase` → relay → page. */
export async function startDashboard({ port, log }: DashboardOptions): Promise<Dashboard> {
  const server = await serveSite(port);
  const chain = await startBusyChain(HISTORY_BLOCKS, (error) => log(`Mining: ${String(error)}`));
  const nodeLink = await startFaultProxy({ target: chain.url });
  const simulator = await startCoinbaseSimulator({ symbols: ['BTC-USD'], stepMs: 100 });

  // The default backoff would be up to 8 s after an outage of 5, which is dull to watch.
  const eth = createEvm({ url: nodeLink.url, retry: { maxDelayMs: 1000 } });
  const exchange = createCoinbase({ url: simulator.url });

  const nodeCuts = new Subject<void>();
  const restoring = nodeCuts.pipe(switchMap(() => timer(OUTAGE_MS))).subscribe(nodeLink.restore);
  const pageLinks = new Set<Duplex>();
  let pagesCutUntil = 0;

  function cut(link: 'node' | 'page'): void {
    if (link === 'node') {
      nodeLink.refuse();
      nodeCuts.next();
    } else {
      pagesCutUntil = Date.now() + OUTAGE_MS;
      setTimeout(() => pageLinks.forEach((socket) => socket.destroy()), REPLY_MS);
    }
  }

  const relay = attachRelay(
    server,
    defineDashboard({
      eth,
      exchange,
      cut,
      firstHeight: () => Math.max(1, chain.height() - HISTORY_BLOCKS),
      reorg: () => chain.reorg(REORG_DEPTH),
    }),
  );
  relay.notices$.subscribe(({ stream, message }) => log(`Relay, ${stream}: ${message}`));
  server.on('upgrade', (_, socket: Duplex) => {
    if (Date.now() < pagesCutUntil) socket.destroy();
    else pageLinks.add(socket.once('close', () => pageLinks.delete(socket)));
  });

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    nodeUrl: chain.url,
    async close() {
      restoring.unsubscribe();
      await relay.close();
      for (const client of [eth, exchange]) client.close();
      server.close().closeAllConnections();
      await Promise.all([nodeLink.close(), simulator.close(), chain.close()]);
    },
  };
}
