import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import {
  type BlockdaemonEventsSimulatorOptions,
  startBlockdaemonEventsSimulator,
  startFaultProxy,
} from '@millrace/testing';
import { Subject } from 'rxjs';
import {
  type BlockdaemonEvent,
  type BlockdaemonEventsOptions,
  createBlockdaemonEvents,
} from './index.js';

export const blockEvent = (block_number: number) => ({
  id: `block-${block_number}`,
  event_type: 'unified_block',
  data: { block_number, block_hash: `0x${block_number}` },
});

export const heightsOf = (events: BlockdaemonEvent[]) =>
  events.map(({ data }) => data.block_number);

export async function setUp(
  options: Partial<BlockdaemonEventsOptions> = {},
  own: BlockdaemonEventsSimulatorOptions = {},
) {
  const server = owned(await startBlockdaemonEventsSimulator(own));
  const proxy = owned(await startFaultProxy({ target: server.baseUrl }));
  const { apiKey, target } = server;
  const connect = (more: Partial<BlockdaemonEventsOptions> = {}) =>
    owned(
      createBlockdaemonEvents({
        apiKey,
        target,
        baseUrl: proxy.url,
        retry: { initialDelayMs: 5, maxDelayMs: 20 },
        http: { rate: { count: 1000, perMs: 1 } },
        ...options,
        ...more,
      }),
    );
  const client = connect();
  return {
    server,
    proxy,
    client,
    connect,
    acks: watch(server.acks$),
    peers: watch(server.peers$),
    notices: watch(client.notices$),
    statuses: watch(client.status$),
    mine: (...heights: number[]) => heights.map((height) => server.send(blockEvent(height))),
  };
}

/** A handler whose calls last until the test settles them. */
export function heldHandler() {
  const calls$ = new Subject<{
    event: BlockdaemonEvent;
    finish: () => void;
    fail: (error: Error) => void;
  }>();
  const calls = watch(calls$);
  return {
    calls,
    call: async (nth: number) => (await calls.count(nth))[nth - 1]!,
    handler: (event: BlockdaemonEvent) =>
      new Promise<void>((finish, fail) => calls$.next({ event, finish, fail })),
  };
}
