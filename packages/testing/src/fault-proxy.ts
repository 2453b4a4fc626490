import { connect, createServer, type Socket } from 'node:net';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { listen } from './listen.js';

export interface FaultProxyOptions {
  /** The URL of the server to stand in front of. */
  readonly target: string;
  /** Default: a free port. */
  readonly port?: number | undefined;
}

/** A TCP proxy on loopback that breaks its links on demand. */
export interface FaultProxy {
  /** The target's URL with the proxy's address in it. */
  readonly url: string;
  readonly port: number;
  /** Destroys the open links. New ones still work. */
  readonly cut: () => void;
  /** Cuts, and resets each new link until `restore()`. */
  readonly refuse: () => void;
  /** Swallows all traffic and closes, on open links for good and on new ones until `restore()`. */
  readonly silence: () => void;
  /** Holds data for this long in each direction, keeping its order. */
  readonly delay: (delayMs: number) => void;
  /** Forwards data in separate writes of at most this many bytes. */
  readonly split: (maxBytes: number) => void;
  /** Ends every fault. Silenced links stay dead, as they do behind a NAT that forgot them. */
  readonly restore: () => void;
  /** Links that clients have open now. */
  readonly openLinks: () => number;
  /** Links that clients have ever made, refused ones included. */
  readonly totalLinks: () => number;
  readonly close: () => Promise<void>;
}

interface Link {
  readonly client: Socket;
  readonly server: Socket;
  silent: boolean;
}

/** Beyond this a sender is paused, so that backpressure passes through the proxy. */
const MAX_HELD_BYTES = 4 * 1024 * 1024;
const HEALTHY = { refusing: false, silent: false, delayMs: 0, maxBytes: Infinity };

export async function startFaultProxy({ target, port }: FaultProxyOptions): Promise<FaultProxy> {
  const url = new URL(target);
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const targetPort = Number(url.port) || (/^(https|wss):$/.test(url.protocol) ? 443 : 80);
  const links = new Set<Link>();
  const faults = { ...HEALTHY };
  let total = 0;

  function forward(link: Link, from: Socket, to: Socket): void {
    let tail = Promise.resolve();
    let held = 0;
    const inOrder = (step: () => Promise<void> | void): void => {
      const dueAt = performance.now() + faults.delayMs;
      tail = tail.then(async () => {
        const waitMs = dueAt - performance.now();
        if (waitMs > 0 && !to.destroyed) await sleep(waitMs, undefined, { ref: false });
        if (!link.silent && !to.destroyed) await step();
      });
    };
    from.setNoDelay().on('error', () => undefined);
    from.on('close', () => inOrder(() => to.destroySoon()));
    from.on('data', (chunk: Buffer) => {
      if (link.silent) return;
      if ((held += chunk.length) > MAX_HELD_BYTES) from.pause();
      inOrder(async () => {
        for (let start = 0; start < chunk.length && !link.silent && !to.destroyed;) {
          const piece = chunk.subarray(start, (start += faults.maxBytes));
          to.write(piece, () => {
            if ((held -= piece.length) <= MAX_HELD_BYTES) from.resume();
          });
          if (start < chunk.length) await nextTurn();
        }
      });
    });
  }

  const listening = await listen(
    createServer((client) => {
      total++;
      if (faults.refusing) {
        client.on('error', () => undefined).resetAndDestroy();
        return;
      }
      const link = { client, server: connect(targetPort, host), silent: faults.silent };
      links.add(link);
      client.on('close', () => {
        if (link.silent) link.server.destroy();
      });
      const forget = (): void => {
        if (client.destroyed && link.server.destroyed) links.delete(link);
      };
      client.on('close', forget);
      link.server.on('close', forget);
      forward(link, client, link.server);
      forward(link, link.server, client);
    }),
    port,
  );

  function cut(): void {
    for (const { client, server } of links) {
      client.destroy();
      server.destroy();
    }
  }

  url.hostname = '127.0.0.1';
  url.port = String(listening.port);
  return {
    url: target.endsWith('/') ? url.href : url.href.replace(/\/$/, ''),
    port: listening.port,
    cut,
    refuse() {
      faults.refusing = true;
      cut();
    },
    silence() {
      faults.silent = true;
      for (const link of links) link.silent = true;
    },
    delay: (delayMs) => void (faults.delayMs = delayMs),
    split: (maxBytes) => void (faults.maxBytes = Math.max(1, maxBytes)),
    restore: () => void Object.assign(faults, HEALTHY),
    openLinks: () => [...links].filter(({ client }) => !client.destroyed).length,
    totalLinks: () => total,
    close() {
      cut();
      return listening.close();
    },
  };
}
