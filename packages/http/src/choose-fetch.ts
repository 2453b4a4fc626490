import { invalidInput } from './failures.js';
import { createNodeHttpFetch } from './node-http-fetch.js';
import type { HttpOptions } from './options.js';

export type Fetch = NonNullable<HttpOptions['fetch']>;

/** Looks `fetch` up at each call, so that a mock or a tracer that is installed later applies. */
const platformFetch: Fetch = (url, init) => fetch(url, init);

/** Picks what sends a client's requests: the user's `fetch`, the platform's, or `node:http`. */
export function chooseFetch({ agent, tls, fetch: customFetch }: HttpOptions): Fetch {
  if (!agent && !tls) return customFetch ?? platformFetch;
  if (customFetch) throw invalidInput('fetch cannot be combined with agent or tls');
  return createNodeHttpFetch({ agent, tls });
}
