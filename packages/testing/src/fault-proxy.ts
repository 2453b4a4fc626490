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
  /**
   * Forwards nothing, not even a close. That lasts for good on the links that are open, and applies
   * to new ones until `restore()`.
   */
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

/** One client's connection to the proxy, and the proxy's connection to the target on its behalf. */
interface Link {
  readonly client: Socket;
  readonly server: Socket;
  silent: boolean;
}

/** The faults in force. Every link reads this one object, so a change applies at once. */
interface Faults {
  refusing: boolean;
  silent: boolean;
  delayMs: number;
  maxBytes: number;
}

const NO_FAULTS: Faults = { refusing: false, silent: false, delayMs: 0, maxBytes: Infinity };

/** Beyond this a sender is paused, so that backpressure passes through the proxy. */
const MAX_HELD_BYTES = 4 * 1024 * 1024;

/** Carries one direction of a link: its data, and then its close. */
function forward(link: Link, from: Socket, to: Socket, faults: Faults): void {
  let queue = Promise.resolve();
  let heldBytes = 0;
  const canDeliver = (): boolean => !link.silent && !to.destroyed;

  /** Runs `deliver` once the delay has passed and everything before it has been delivered. */
  function enqueue(deliver: () => Promise<void> | void): void {
    const dueAt = performance.now() + faults.delayMs;
    queue = queue.then(async () => {
      const waitMs = dueAt - performance.now();
      if (waitMs > 0 && !to.destroyed) await sleep(waitMs, undefined, { ref: false });
      if (canDeliver()) await deliver();
    });
  }

  async function writeInPieces(chunk: Buffer): Promise<void> {
    let start = 0;
    while (start < chunk.length && canDeliver()) {
      const end = start + faults.maxBytes;
      const piece = chunk.subarray(start, end);
      to.write(piece, () => {
        heldBytes -= piece.length;
        if (heldBytes <= MAX_HELD_BYTES) from.resume();
      });
      start = end;
      // Pieces written in one turn of the event loop would be read as one.
      if (start < chunk.length) await nextTurn();
    }
  }

  from.setNoDelay();
  from.on('error', () => undefined);
  from.on('close', () => enqueue(() => to.destroySoon()));
  from.on('data', (chunk: Buffer) => {
    if (link.silent) return;
    heldBytes += chunk.length;
    if (heldBytes > MAX_HELD_BYTES) from.pause();
    enqueue(() => writeInPieces(chunk));
  });
}

function addressOf(target: URL): { host: string; port: number } {
  const defaultPort = /^(https|wss):$/.test(target.protocol) ? 443 : 80;
  // A URL puts an IPv6 address in brackets, which `connect` does not take.
  const host = target.hostname.replace(/^\[|\]$/g, '');
  return { host, port: Number(target.port) || defaultPort };
}

function proxyUrlOf(target: string, port: number): string {
  const url = new URL(target);
  url.hostname = '127.0.0.1';
  url.port = String(port);
  return target.endsWith('/') ? url.href : url.href.replace(/\/$/, '');
}

/** Starts a proxy in front of `target`, with no faults until one is asked for. */
export async function startFaultProxy({ target, port }: FaultProxyOptions): Promise<FaultProxy> {
  const address = addressOf(new URL(target));
  const links = new Set<Link>();
  const faults = { ...NO_FAULTS };
  let totalLinks = 0;

  function accept(client: Socket): void {
    totalLinks++;
    if (faults.refusing) {
      client.on('error', () => undefined);
      client.resetAndDestroy();
      return;
    }
    const server = connect(address);
    const link = { client, server, silent: faults.silent };
    links.add(link);

    function forgetIfClosed(): void {
      if (client.destroyed && server.destroyed) links.delete(link);
    }
    client.on('close', () => {
      // A silenced link forwards no close, so its other half would stay open for ever.
      if (link.silent) server.destroy();
      forgetIfClosed();
    });
    server.on('close', forgetIfClosed);
    forward(link, client, server, faults);
    forward(link, server, client, faults);
  }

  function cut(): void {
    for (const { client, server } of links) {
      client.destroy();
      server.destroy();
    }
  }

  const listening = await listen(createServer(accept), port);
  return {
    url: proxyUrlOf(target, listening.port),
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
    delay(delayMs) {
      faults.delayMs = delayMs;
    },
    split(maxBytes) {
      faults.maxBytes = Math.max(1, maxBytes);
    },
    restore() {
      Object.assign(faults, NO_FAULTS);
    },
    openLinks: () => [...links].filter(({ client }) => !client.destroyed).length,
    totalLinks: () => totalLinks,
    close() {
      cut();
      return listening.close();
    },
  };
}
