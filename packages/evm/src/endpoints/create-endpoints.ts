// Checks the options that describe a client's endpoints, and creates the endpoints.
import { invalidArgument } from '@millrace/core/internal';
import { resolve, withHeaders } from '@millrace/core/provider';
import { combineLatest, map } from 'rxjs';
import type { EvmEndpoint, EvmOptions } from '../options.js';
import { createChainChecks } from './chain-check.js';
import { createEndpoint, type Endpoint, type EndpointOptions } from './endpoint.js';

type HeadersOption = EvmOptions['headers'];

function mergeHeaders(shared: HeadersOption, own: HeadersOption): HeadersOption {
  if (!shared || !own) return own ?? shared;
  if (typeof own !== 'function') return withHeaders(shared, own);
  return () =>
    combineLatest([resolve(shared), resolve(own)]).pipe(
      map(([sharedValues, ownValues]) => ({ ...sharedValues, ...ownValues })),
    );
}

function optionsFor(entry: unknown, options: EvmOptions): EndpointOptions {
  const isDescribed = typeof entry === 'object' && entry !== null && 'url' in entry;
  const { url, headers } = (isDescribed ? entry : { url: entry }) as EvmEndpoint;
  return { ...options, url, headers: mergeHeaders(options.headers, headers) };
}

/**
 * Creates one endpoint for each entry of `url`. A `url` function counts as one, wherever it leads.
 */
export function createEndpoints(options: EvmOptions): Endpoint[] {
  const { url, over, race = false, quorum = 1 } = options;
  if (![undefined, 'socket', 'http'].includes(over)) {
    throw invalidArgument("over must be 'socket' or 'http'");
  }
  if (typeof race !== 'boolean') throw invalidArgument('race must be true or false');
  const entries: unknown[] = Array.isArray(url) && url.length ? url : [url];
  const described = entries.map((entry) => optionsFor(entry, options));
  const distinct = new Set(described.map((entry) => entry.url)).size;
  if (!Number.isInteger(quorum) || quorum < 1 || quorum > distinct) {
    throw invalidArgument(
      `quorum must be a whole number from 1 to the number of URLs, ${distinct}`,
    );
  }
  if (quorum > 1 && distinct < entries.length) {
    throw invalidArgument('With quorum, no url may repeat');
  }
  const mayChangeNode = typeof url === 'function' || entries.length > 1;
  const checkFor = mayChangeNode ? createChainChecks(options) : undefined;
  return described.map((entry, index) => createEndpoint(entry, checkFor?.(index)));
}
