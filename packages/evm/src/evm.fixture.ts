import type { Notice } from '@millrace/core';
import { deployToken, startAnvil, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startFaultProxy, startServer } from '@millrace/testing';
import { filter, firstValueFrom } from 'rxjs';
import { expect } from 'vitest';
import { createEvm, type Evm, type EvmOptions } from './index.js';

export const FAST = { retry: { initialDelayMs: 10, maxDelayMs: 50 } };

/** anvil with a token deployed in block 1. */
export async function chainWithToken(...flags: string[]) {
  const anvil = owned(await startAnvil(...flags));
  const token = await deployToken(anvil);
  let amount = 2n ** 64n;
  const to = token.accounts[1]!;
  return {
    ...{ anvil, token },
    /** Mines that many blocks of one transfer each. */
    async mine(count: number) {
      for (let mined = 0; mined < count; mined++) await token.transfer(to, ++amount);
    },
    async reorg(depth: number) {
      const calls = Array.from({ length: depth }, (_, at) => [
        token.transferCall(to, ++amount),
        at,
      ]);
      await anvil.rpc('anvil_reorg', depth, calls);
    },
    async logIds() {
      const logs = await anvil.rpc<any[]>('eth_getLogs', { fromBlock: '0x0' });
      return logs.map(logId);
    },
  };
}

export const logId = (log: any) => `${log.blockHash} ${Number(log.logIndex)}`;

export function client(options: EvmOptions) {
  const eth = owned(createEvm({ ...FAST, ...options }));
  return { eth, notices: watch<Notice>(eth.notices$) };
}

export async function proxiedClient(target: string, options: Partial<EvmOptions> = {}) {
  const proxy = owned(await startFaultProxy({ target }));
  return { proxy, ...client({ url: proxy.url, ...options }) };
}

export const reach = (eth: Evm, state: string) =>
  firstValueFrom(eth.status$.pipe(filter((status) => status.state === state)));

/** What stands after the reverts, each of which must undo the newest record. */
export function standing<T extends { reverted: boolean }>(records: T[], idOf: (r: T) => string) {
  const ids: string[] = [];
  for (const record of records) {
    if (record.reverted) expect(ids.pop()).toBe(idOf(record));
    else ids.push(idOf(record));
  }
  return ids;
}

export class RpcFailure extends Error {
  constructor(readonly body: object) {
    super();
  }
}

type Answer = (method: string, params: any[]) => unknown;

/** A node whose answers a test writes. It throws `RpcFailure` to answer with an error. */
export async function scriptedNode(answer: Answer) {
  const calls: { method: string; params: any[] }[] = [];
  const server = owned(
    await startServer({
      onPeer(peer) {
        const reply = async ({ id, method, params }: any) => {
          calls.push({ method, params });
          const outcome = await Promise.resolve()
            .then(() => answer(method, params))
            .then(
              (result) => ({ result }),
              (error: unknown) => ({ error: (error as RpcFailure).body }),
            );
          peer.send(JSON.stringify({ jsonrpc: '2.0', id, ...outcome }));
        };
        peer.text$.subscribe((text) => void reply(JSON.parse(text)));
      },
    }),
  );
  const push = (subscription: string, result: unknown) => {
    const frame = { jsonrpc: '2.0', method: 'eth_subscription', params: { subscription, result } };
    for (const peer of server.peers) peer.send(JSON.stringify(frame));
  };
  return { ...server, calls, push };
}

/** anvil behind a node that may answer in its place. `announce` pushes the head. */
export async function misbehavingNode(
  rpc: (method: string, ...params: unknown[]) => Promise<unknown>,
  tamper: (method: string, params: any[], honest: () => Promise<any>) => unknown,
) {
  const node = await scriptedNode((method, params) =>
    method.endsWith('subscribe') ? '0x1' : tamper(method, params, () => rpc(method, ...params)),
  );
  const announce = async () => node.push('0x1', await rpc('eth_getBlockByNumber', 'latest', false));
  return { ...node, announce };
}
