import type { Target, Transport } from '@millrace/core';
import { invalidArgument, webSocketTransport } from '@millrace/core/internal';
import { chooseFetch } from '@millrace/http/internal';
import type { EvmOptions } from '../options.js';
import { type Carrier, type Discovery, discoverWire } from './discover.js';
import { openHttpWire } from './http-wire.js';

type TransportOptions = Omit<EvmOptions, 'url'>;

export interface EndpointTransport {
  readonly transport: Transport;
  /** Whether the newest connection is over HTTP. */
  readonly isHttp: () => boolean;
}

/** What is known of an `http(s)` URL, from the `over` option or from earlier connections. */
type UrlState =
  /** The next connection tries an upgrade, and then HTTP. */
  | 'unknown'
  /** A proxy can swallow an upgrade. The last one hung, so the next connection tries HTTP alone. */
  | 'upgrade hung'
  | 'socket'
  /** It takes HTTP, but a connection counts as open only once a probe is answered. */
  | 'http'
  /** It takes HTTP and has not failed since it last answered, so a connection needs no probe. */
  | 'answering http';

/** The core lets a provider with its own transport use any scheme, so the scheme is checked here. */
export function requireNodeUrl(url: string): void {
  // The text is never quoted: it may hold a key.
  if (URL.canParse(url) && /^(ws|http)s?:\/\//i.test(url)) return;
  throw invalidArgument('url must be like wss://host/path or https://host/path');
}

function asSocketTarget(target: Target): Target {
  return { ...target, url: new URL(target.url.href.replace(/^http/, 'ws')) };
}

/** A browser cannot give a socket headers. There is then no socket, but HTTP can still send them. */
function socketTransportIfAny(
  options: TransportOptions,
  mayBeHttp: boolean,
): Transport | undefined {
  try {
    return webSocketTransport(options);
  } catch (error) {
    if (!mayBeHttp || options.over === 'socket') throw error;
    return undefined;
  }
}

/** Opens each connection as a socket or over HTTP, whichever its URL turns out to be. */
export function createTransport(options: TransportOptions, mayBeHttp: boolean): EndpointTransport {
  const fetch = chooseFetch({ agent: options.agent, tls: options.tls });
  const socketTransport = socketTransportIfAny(options, mayBeHttp);
  let state: UrlState = socketTransport ? (options.over ?? 'unknown') : 'http';
  /** The origin of which `state` was learned. It is absent if nothing had to be learned. */
  let learnedOrigin: string | undefined;
  let newestCarrier: Carrier | undefined;

  const openSocket: Transport = (target, events) => {
    // If no socket could be had before, asking again throws the reason.
    const open = socketTransport ?? webSocketTransport(options);
    return open(asSocketTarget(target), events);
  };

  const openHttp: Transport = (target, events) => {
    const wire = openHttpWire(fetch, target, events);
    function close(politely: boolean): void {
      if (!politely && state === 'answering http') state = 'http';
      wire.close(politely);
    }
    return { ...wire, close };
  };

  const discover: Transport = (target, events) => {
    const triesUpgrade = state === 'unknown';
    if (state === 'upgrade hung') state = 'unknown';
    const discovery: Discovery = {
      openSocket: triesUpgrade ? (own) => openSocket(target, own) : undefined,
      openHttp: (own) => openHttp(target, own),
      onHang() {
        state = 'upgrade hung';
      },
      onFound(carrier, isLasting) {
        newestCarrier = carrier;
        if (!isLasting) return;
        if (state === 'unknown') learnedOrigin = target.url.origin;
        state = carrier === 'http' ? 'answering http' : 'socket';
      },
    };
    return discoverWire(discovery, events);
  };

  const transport: Transport = (target, events) => {
    const { href, origin, protocol } = target.url;
    requireNodeUrl(href);
    // A `url` function may lead to another server each time.
    if (learnedOrigin && learnedOrigin !== origin) {
      state = 'unknown';
      learnedOrigin = undefined;
    }
    if (protocol.startsWith('ws') || state === 'socket') {
      newestCarrier = 'socket';
      return openSocket(target, events);
    }
    if (state === 'answering http') {
      newestCarrier = 'http';
      return openHttp(target, events);
    }
    return discover(target, events);
  };

  return { transport, isHttp: () => newestCarrier === 'http' };
}
