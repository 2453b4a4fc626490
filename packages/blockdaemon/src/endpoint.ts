// Checks the options that say where to connect. Their values are never quoted in an error, since
// a key may have been passed in the wrong place.
import { invalidArgument } from '@millrace/core/internal';
import { checkHeaders, requireText } from '@millrace/core/provider';
import { type BlockdaemonOptions, type Protocol, PROTOCOLS } from './options.js';

const CURRENT_HOST = 'svc.blockdaemon.com';
const LEGACY_HOST = 'ubiquity.api.blockdaemon.com';

/** Where one chain is served, and how the key travels. The socket and REST share it. */
export interface Endpoint {
  readonly protocol: Protocol;
  readonly apiKey: string;
  /** An `http(s)` URL that ends with the protocol and network. */
  readonly root: string;
  /** Empty, or the key as a query string. */
  readonly search: string;
  /** Absent where the key is in the query. */
  readonly keyHeader: Readonly<Record<string, string>> | undefined;
}

/** Browsers' WebSocket takes no headers. The one from `ws`, which does, has `terminate`. */
function canSetHeaders({ WebSocket }: BlockdaemonOptions): boolean {
  if (WebSocket) return 'terminate' in (WebSocket.prototype as object);
  return !('document' in globalThis || 'importScripts' in globalThis);
}

function protocolOf(given: unknown): Protocol {
  const name = requireText('protocol', given).toLowerCase();
  const protocol = PROTOCOLS.find((known) => known === name);
  if (!protocol) throw invalidArgument(`protocol must be one of ${PROTOCOLS.join(', ')}`);
  return protocol;
}

/** Takes the key with or without the `Bearer` that people copy along with it. */
export function keyOf(given: string): string {
  return requireText('apiKey', given).replace(/^bearer +/i, '');
}

/** Checks a `baseUrl`. A `ws` or `wss` one is taken as its `http` or `https` twin. */
export function parseBaseUrl(baseUrl: string): URL {
  const text = requireText('baseUrl', baseUrl).replace(/^ws/i, 'http');
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (!url || url.search || url.username || url.password) {
    throw invalidArgument('baseUrl must be like https://host', 'Pass the key as `apiKey`.');
  }
  if (/\/v1(\/|$)/.test(url.pathname)) {
    throw invalidArgument(
      'baseUrl must end before /universal/v1 or /v1',
      'The client adds that path.',
    );
  }
  return url;
}

export function endpointOf(options: BlockdaemonOptions): Endpoint {
  const apiKey = keyOf(options.apiKey);
  const protocol = protocolOf(options.protocol);
  const network = requireText('network', options.network ?? 'mainnet').toLowerCase();
  if (!/^[a-z\d][\w-]*$/.test(network)) {
    throw invalidArgument('network must be a name such as mainnet');
  }
  const keyIn: string = options.keyIn ?? (canSetHeaders(options) ? 'header' : 'query');
  if (keyIn !== 'header' && keyIn !== 'query') {
    throw invalidArgument("keyIn must be 'header' or 'query'");
  }

  const defaultHost = options.legacy ? LEGACY_HOST : CURRENT_HOST;
  const base = parseBaseUrl(options.baseUrl ?? `https://${defaultHost}`);
  const prefix = base.origin + base.pathname.replace(/\/+$/, '');
  const isLegacy = options.legacy ?? base.host === LEGACY_HOST;
  const version = isLegacy ? 'v1' : 'universal/v1';
  const keyHeader = checkHeaders({ Authorization: `Bearer ${apiKey}` });
  return {
    protocol,
    apiKey,
    root: `${prefix}/${version}/${protocol}/${network}`,
    search: keyIn === 'query' ? `?apiKey=${encodeURIComponent(apiKey)}` : '',
    keyHeader: keyIn === 'header' ? keyHeader : undefined,
  };
}
