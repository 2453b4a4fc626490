import type { Notice } from '@millrace/core';
import { watch } from '@millrace/support';
import type { Observable } from 'rxjs';
import { afterEach, beforeEach, expect, vi } from 'vitest';
import { createEvm, type Evm, type EvmOptions } from './index.js';
import type { ModelChain } from './model-chain.fixture.js';
import type { Quirks } from './model-node.fixture.js';
import { replyOf, virtualNetwork } from './virtual-network.fixture.js';

export { held, idOf } from './virtual-network.fixture.js';

export const pass = (ms = 5000) => vi.advanceTimersByTimeAsync(ms);

/** Gives each test of a file virtual time and a network, and checks that its clients leave no timer. */
export function inVirtualTime() {
  let network: ReturnType<typeof virtualNetwork>;
  const clients: Evm[] = [];
  beforeEach(() => {
    vi.useFakeTimers();
    network = virtualNetwork();
    vi.stubGlobal('fetch', network.fetch);
  });
  afterEach(async () => {
    for (const eth of clients.splice(0)) eth.close();
    await pass(1500);
    const timers = vi.getTimerCount();
    vi.useRealTimers();
    vi.unstubAllGlobals();
    expect(timers).toBe(0);
  });

  return {
    node: (chain: ModelChain, quirks?: Quirks, name = 'a') => network.add(name, chain, quirks),
    client: (url: EvmOptions['url'], options: Partial<EvmOptions> = {}) => {
      const eth = createEvm({ url, WebSocket: network.WebSocket, ...options });
      clients.push(eth);
      const notices = watch<Notice>(eth.notices$).values;
      const noticed = (type: string) => notices.filter((notice) => notice.type === type);
      const told = () =>
        noticed('info')
          .map(({ message }) => message)
          .join('\n');
      return { eth, noticed, told };
    },
  };
}

/** Like `watch`, but how the stream ended can be read at once, as text. */
export function run(stream$: Observable<unknown>) {
  const seen = { values: [] as any[], end: undefined as string | undefined };
  stream$.subscribe({
    next: (value) => seen.values.push(value),
    error: (error: any) => (seen.end = `${error.code}: ${error.message}`),
    complete: () => (seen.end = 'complete'),
  });
  return seen;
}

/** Puts a gateway before every HTTP endpoint. It answers a post itself by giving a status and a body. */
export function gate(decide: (body: string) => [status: number, body: string] | undefined) {
  const honest = globalThis.fetch;
  vi.stubGlobal('fetch', async (url: string, init: any) => {
    const answer = decide(init.body);
    if (!answer) return honest(url, init);
    await new Promise((resolve) => setTimeout(resolve, 20));
    return replyOf(...answer);
  });
}
