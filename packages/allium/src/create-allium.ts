import { type Client, type ConnectionOptions, createSocket, type Socket } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import {
  createClientGroup,
  createRedactor,
  requireOptions,
  requireText,
  withHeaders,
} from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { createHttp, httpOptionsOf, type RestOptions } from '@millrace/http';
import type { Observable } from 'rxjs';
import { type AlliumRequest, fitsSocket, requireSocketOrHttp, toApiCall } from './requests/call.js';
import { overHttp } from './requests/over-http.js';
import { overSocket } from './requests/over-socket.js';
import { explainClose } from './requests/server-error.js';
import { createBinder } from './rest/bind.js';
import { type AlliumHyperliquid, bindHyperliquid } from './rest/hyperliquid.js';
import { type AlliumPrices, bindPrices } from './rest/prices.js';
import { type AlliumAssets, type AlliumTokens, bindAssets, bindTokens } from './rest/tokens.js';
import { type AlliumWallets, bindWallets } from './rest/wallets.js';
import { alliumStreams, type AlliumStreams } from './streams/options.js';
import { createStreams } from './streams/streams.js';

export interface AlliumOptions<Chain extends string = string>
  extends ConnectionOptions, RestOptions {
  readonly apiKey: string;
  /** The chain of `blocks$`, `txs$` and `logs$`. Default `'ethereum'`. */
  readonly chain?: Chain | undefined;
  /** Replaces `https://api.allium.so`, for sockets and REST alike. */
  readonly baseUrl?: string | undefined;
  /**
   * Default `'socket'`: HTTP carries only what the request socket cannot. `'http'` is for an
   * account on which that socket is not enabled.
   */
  readonly requestsOver?: 'socket' | 'http' | undefined;
}

/** Every call is cold. The helpers emit each item of each page, then complete. */
export interface Allium<Chain extends string = 'ethereum'> extends Client, AlliumStreams<Chain> {
  /** Any Allium API call. Emits the reply's data. A malformed request throws at once. */
  readonly request: <T = unknown>(request: AlliumRequest<T>) => Observable<T>;
  readonly prices: AlliumPrices;
  readonly tokens: AlliumTokens;
  readonly assets: AlliumAssets;
  readonly wallets: AlliumWallets;
  readonly hyperliquid: AlliumHyperliquid;
  /** Emits the chains that each REST path supports. */
  readonly supportedChains: () => Observable<unknown>;
}

function toBaseUrl(input: unknown): string {
  const text = requireText('baseUrl', input).replace(/^ws/i, 'http');
  if (!/^https?:\/\/[^?#]+$/i.test(text) || !URL.canParse(text)) {
    throw invalidArgument('baseUrl must be like https://api.allium.so');
  }
  // Allium's documentation shows whole endpoint URLs, which people paste.
  return text.replace(/\/api\/v1(\/.*)?$|\/+$/, '');
}

/** A client of Allium's streams and APIs. It does no I/O until something is subscribed to. */
export function createAllium<Chain extends string = 'ethereum'>(
  options: AlliumOptions<Chain>,
): Allium<Chain> {
  requireOptions(options, 'apiKey');
  const { baseUrl: givenUrl = 'https://api.allium.so', requestsOver, onGap } = options;
  const apiKey = requireText('apiKey', options.apiKey);
  const baseUrl = toBaseUrl(givenUrl);
  requireSocketOrHttp('requestsOver', requestsOver);
  const headers = withHeaders(options.headers, { 'X-API-KEY': apiKey });
  const secrets = [apiKey, ...(options.secrets ?? [])];
  const redactor = createRedactor();
  redactor.add(...secrets);
  const { redact } = redactor;

  const group = createClientGroup();
  const { status$, notices$, close, closed$ } = group;
  const openSocket = (path: string): Socket =>
    createSocket({
      ...options,
      headers,
      secrets,
      reviseError: explainClose,
      url: `${baseUrl}/api/v1/developer/ws/${path}`,
    });
  const viaSocket = overSocket(group.add(openSocket('api')), options);
  const viaHttp = overHttp(
    createHttp(httpOptionsOf(options, { baseUrl, headers, secrets, closed$ })),
    redact,
  );

  function request<T>(input: AlliumRequest<T>): Observable<T> {
    const call = toApiCall(input);
    const over = input.over ?? (fitsSocket(call) ? requestsOver : 'http');
    return over === 'http' ? viaHttp(call) : viaSocket(call);
  }

  const stream = createStreams({
    group,
    redact,
    onGap,
    openSocket: (topic) => openSocket(`stream?topic=${topic}`),
  });
  const bind = createBinder(request, group.notify);
  return {
    status$,
    notices$,
    close,
    request,
    ...alliumStreams(stream, options.chain),
    prices: bindPrices(bind),
    tokens: bindTokens(bind),
    assets: bindAssets(bind),
    wallets: bindWallets(bind),
    hyperliquid: bindHyperliquid(bind),
    supportedChains: bind({
      route: 'GET /api/v1/supported-chains/realtime-apis/simple',
      item: c.unknown,
      single: true,
    }),
  };
}
