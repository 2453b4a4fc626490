import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { type KdbSimulatorOptions, type KdbValue, startKdbSimulator } from '@millrace/testing';
import { Subject } from 'rxjs';
import { serialize } from '../index.js';
import { createSplitter } from '../ipc/splitter.js';

export const retry = { initialDelayMs: 5, maxDelayMs: 20 };

export const TRADE = { time: 'timespan', sym: 'symbol', price: 'float', size: 'long' } as const;

export const trade = (sym: string, size = 1) => ({
  time: 3_600_000_000_001n,
  sym,
  price: 1.5,
  size: BigInt(size),
});

/** A q process with a trade table, `echo`, and `slow`, which blocks it until it is released. */
export async function simulate(options: KdbSimulatorOptions = {}) {
  const blocked = new Subject<() => void>();
  const echoed: KdbValue[] = [];
  const q = owned(
    await startKdbSimulator({
      tables: { trade: TRADE, quote: TRADE },
      ...options,
      functions: {
        echo: (value) => (echoed.push(value), value),
        slow: () =>
          new Promise((resolve) => blocked.next(() => resolve({ type: -11, value: 'late' }))),
        ...options.functions,
      },
    }),
  );
  return { q, echoed, releases: watch(blocked) };
}

export const response = (value: unknown) => serialize(value, { messageType: 'response' });

/** An IPC server that admits anyone, and leaves each message to the test. */
export async function scriptIpc() {
  const messages = new Subject<{ bytes: Uint8Array; socket: Socket }>();
  const sockets: Socket[] = [];
  const server = createServer((socket) => {
    sockets.push(socket.on('error', () => undefined));
    socket.once('data', () => {
      socket.on(
        'data',
        createSplitter(Infinity, (bytes) => messages.next({ bytes, socket })),
      );
      socket.write(Buffer.of(3));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  owned({ close: () => [server.close(), ...sockets.map((socket) => socket.destroy())] });
  const received = watch(messages);
  return {
    url: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    /** The nth message from any client, counting from 1. */
    message: async (nth: number) => (await received.count(nth))[nth - 1]!,
  };
}
