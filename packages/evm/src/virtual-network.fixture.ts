// Sockets and HTTP between a client and model nodes, in memory and so in virtual time.
import { isRollback } from './index.js';
import type { ModelChain } from './model-chain.fixture.js';
import { modelNode, type Quirks } from './model-node.fixture.js';

/** Stands in for a `Response`, which would read its body in real time. */
export function replyOf(status: number, text: string) {
  const parts = [new TextEncoder().encode(text)];
  const read = () => Promise.resolve({ value: parts.pop() });
  return { status, headers: new Headers(), body: { getReader: () => ({ read }) } };
}

export function virtualNetwork() {
  const hosts = new Map<string, ReturnType<typeof add>>();

  function add(name: string, chain: ModelChain, quirks: Quirks = {}) {
    const link = {
      ...modelNode(chain, quirks),
      ws: `ws://${name}.test`,
      http: `http://${name}.test`,
      oneWayMs: 10,
      state: 'up' as 'up' | 'refusing' | 'silent',
      upgrades: true,
      posts: [] as { body: any; headers: Headers }[],
      drops: new Set<() => void>(),
      cut() {
        for (const drop of link.drops) drop();
      },
    };
    hosts.set(`${name}.test`, link);
    return link;
  }

  class VirtualSocket {
    onopen?: () => void;
    onmessage?: (event: { data: string }) => void;
    onclose?: (event: { code: number; reason: string }) => void;
    bufferedAmount = 0;
    send: (text: string) => void;
    close: () => void;

    constructor(url: string) {
      const link = hosts.get(new URL(url).host)!;
      let isDead = false;
      let lastDueAt = 0;
      /** A socket keeps its order, and one that has gone silent never comes back. */
      const later = (step: () => void) => {
        isDead ||= link.state === 'silent';
        lastDueAt = Math.max(lastDueAt, Date.now() + link.oneWayMs);
        if (!isDead) setTimeout(() => isDead || step(), lastDueAt - Date.now());
      };
      const connection = link.connect((data) => later(() => this.onmessage?.({ data })));
      const drop = () => {
        this.close();
        this.onclose?.({ code: 1006, reason: '' });
      };
      this.send = (text) => later(() => connection.receive(text));
      this.close = () => {
        isDead = true;
        connection.close();
        link.drops.delete(drop);
      };
      link.drops.add(drop);
      later(() => (link.state === 'up' && link.upgrades ? this.onopen?.() : drop()));
    }
  }

  async function fetch(url: string, init: RequestInit) {
    const link = hosts.get(new URL(url).host)!;
    const travel = () =>
      new Promise((resolve, reject) => {
        if (link.state !== 'silent') setTimeout(resolve, link.oneWayMs);
        init.signal!.onabort = () => reject(new Error('aborted'));
      });
    await travel();
    if (link.state === 'refusing') throw new Error('fetch failed');
    const body = JSON.parse(init.body as string);
    link.posts.push({ body, headers: init.headers as Headers });
    const reply = Array.isArray(body)
      ? body.map((call) => link.handle(call)).reverse()
      : link.handle(body);
    const text = JSON.stringify(reply);
    await travel();
    return replyOf(200, text);
  }

  return { add, fetch, WebSocket: VirtualSocket };
}

export type Link = ReturnType<ReturnType<typeof virtualNetwork>['add']>;

export const idOf = (record: any): string => record.data ?? record.hash;

/** Applies one change, and throws unless a revert undoes exactly the newest record. */
export function apply(state: any[], change: any) {
  const heightOf = (record: any) => record.blockNumber ?? record.number;
  if (isRollback(change)) {
    if (state.length && heightOf(state.at(-1)) > change.to)
      throw new Error('A rollback fell short');
    while (state.length && heightOf(state.at(-1)) >= change.from) state.pop();
  } else if (!change.reverted) state.push(change);
  else if (!state.length || idOf(state.pop()) !== idOf(change))
    throw new Error('A revert was out of turn');
}

/** The ids of the records that stand after these changes. */
export function held(changes: unknown[]) {
  const state: any[] = [];
  for (const change of changes) apply(state, change);
  return state.map(idOf);
}
