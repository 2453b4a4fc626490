// Builds the URL and the request of each step of the protocol, such as `/negotiate`, for one server.
import { invalidArgument } from '@millrace/core/internal';
import { requireText } from '@millrace/core/provider';
import { createHttp, type Http, type HttpRequest, httpOptionsOf } from '@millrace/http';
import type { SignalROptions } from './types.js';

/** One server address, and what each request to it carries. */
export interface Endpoint {
  readonly http: Http;
  /** Whether the user's headers may go there. After a redirect to another origin they may not. */
  readonly isTrusted: boolean;
  readonly url: URL;
  readonly requestFor: (step: string, query?: StepQuery) => HttpRequest;
  readonly socketUrl: (step: string, query: StepQuery) => string;
}

export type StepQuery = Readonly<Record<string, string | undefined>>;

/** Reads a server's address, also as a browser's network panel shows it: `wss://…/connect`. */
export function parseBase(input: unknown): URL {
  const text = requireText('url', input);
  // The text is never quoted: it may hold a key.
  if (!/^(ws|http)s?:\/\//i.test(text) || !URL.canParse(text)) {
    throw invalidArgument('url must be like https://host/signalr');
  }
  const url = new URL(text.replace(/^ws/i, 'http'));
  url.pathname = url.pathname.replace(/(\/(negotiate|connect))?\/*$/i, '');
  url.hash = '';
  return url;
}

/** Reads one address or a list. An empty list is refused as a missing address. */
export function parseBases(urls: unknown): URL[] {
  const list: unknown[] = Array.isArray(urls) && urls.length > 0 ? urls : [urls];
  return list.map(parseBase);
}

/** `redirect` is set where a negotiation at `from` sent us on to `base`. */
export function createEndpoint(
  options: SignalROptions,
  base: URL,
  redirect?: { readonly from: Endpoint; readonly accessToken: string | undefined },
): Endpoint {
  const { clientProtocol = '1.5', hub } = options;
  const bearer = redirect?.accessToken;
  const isTrusted =
    !redirect || (redirect.from.isTrusted && redirect.from.url.origin === base.origin);
  const commonQuery = { clientProtocol, connectionData: JSON.stringify([{ name: hub }]) };
  const httpOptions = {
    baseUrl: base.href,
    headers: isTrusted ? options.headers : undefined,
    auth: bearer ? { bearer } : undefined,
  };

  function urlOf(step: string, query: StepQuery): URL {
    const url = new URL(base);
    url.pathname = `${base.pathname.replace(/\/$/, '')}/${step}`;
    for (const [name, value] of Object.entries<string | undefined>({ ...commonQuery, ...query })) {
      if (value !== undefined) url.searchParams.set(name, value);
    }
    return url;
  }

  return {
    isTrusted,
    url: base,
    http: createHttp(httpOptionsOf(options, httpOptions)),
    requestFor(step, query = {}) {
      const url = urlOf(step, query);
      // The HTTP client already holds any `user:password@`, from its `baseUrl`.
      url.username = '';
      url.password = '';
      // The socket's backoff is the one that retries, so each failure shows on `status$`.
      return { url, retry: false, parse: 'json' };
    },
    // A browser cannot give a socket a header, so servers read the token from the query.
    socketUrl: (step, query) => urlOf(step, { ...query, access_token: bearer }).href,
  };
}
