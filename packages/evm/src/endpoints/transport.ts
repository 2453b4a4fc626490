import {
  MillraceError,
  type Target,
  type Transport,
  type Wire,
  type WireEvents,
} from '@millrace/core';
import { webSocketTransport } from '@millrace/core/internal';
import { chooseFetch } from '@millrace/http/internal';
import type { EvmOptions } from '../options.js';
import { type Carrier, type Discovery, discoverWire } from './discover.js';
import { openHttpWire } from './http-wire.js';

export interface EndpointTransport {
  readonly transport: Transport;
  /** Whether the newest connection is over HTTP. */
  readonly isHttp: () => boolean;
}

export function requireNodeUrl(url: string): void {
  // The text is never quoted: it may hold a key.
  if (URL.canParse(url) && /^(ws|http)s?:\/\//i.test(url)) return;
  throw new MillraceError(
    'INVALID_ARGUMENT',
    'url must be like wss://host/path or https://host/path',
  );
}

function asSocketTarget(target: Target): Target {
  return { ...target, url: new URL(target.url.href.replace(/^http/, 'ws')) };
}

/** Opens each connection as a socket or over HTTP, whichever its URL turns out to be. */
export function createTransport(
  options: Omit<EvmOptions, 'url'>,
  mayBeHttp: boolean,
): EndpointTransport {
  const fetch = chooseFetch({ agent: options.agent, tls: options.tls });
  const openSocket = socketTransportIfAny();
  /** What an `http(s)` URL has proved to be. */
  let carrier: Carrier | undefined = openSocket ? options.over : 'http';
  let carrierOrigin: string | undefined;
  let didUpgradeHang = false;
  let isHttp = false;
  /** While HTTP keeps answering, a new connection needs no probe to count as open. */
  let isAnswering = false;

  /** A browser cannot give a socket headers, but it can send them over HTTP. */
  function socketTransportIfAny(): Transport | undefined {
    try {
      return webSocketTransport(options);
    } catch (error) {
      if (!mayBeHttp || options.over === 'socket') throw error;
      return undefined;
    }
  }

  const openHttp: Transport = (target, events) => {
    const wire = openHttpWire(fetch, target, events);
    function close(politely: boolean): void {
      isAnswering &&= politely;
      wire.close(politely);
    }
    return { ...wire, close };
  };

  const discover: Transport = (target, events) => {
    const tryUpgrade = (own: WireEvents): Wire =>
      (openSocket as Transport)(asSocketTarget(target), own);
    const discovery: Discovery = {
      // A proxy can swallow an upgrade, so after one that hung, HTTP is tried alone.
      openSocket: didUpgradeHang || carrier === 'http' ? undefined : tryUpgrade,
      openHttp: (own) => openHttp(target, own),
      onHang: () => (didUpgradeHang = true),
      onFound(found, isLasting) {
        isHttp = found === 'http';
        isAnswering = isHttp;
        if (!isLasting || carrier) return;
        carrier = found;
        carrierOrigin = target.url.origin;
      },
    };
    didUpgradeHang = false;
    return discoverWire(discovery, events);
  };

  const transport: Transport = (target, events) => {
    const { href, origin, protocol } = target.url;
    requireNodeUrl(href);
    // A `url` function may lead to another server each time.
    if (carrierOrigin && carrierOrigin !== origin) carrier = undefined;
    const chosen = protocol.startsWith('ws') ? 'socket' : carrier;
    if (!chosen || (chosen === 'http' && !isAnswering)) return discover(target, events);
    isHttp = chosen === 'http';
    if (isHttp) return openHttp(target, events);
    return (openSocket ?? webSocketTransport(options))(asSocketTarget(target), events);
  };

  return { transport, isHttp: () => isHttp };
}
