import { createSocket } from '@millrace/core';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startServer } from '@millrace/testing';
import { expect, it } from 'vitest';
import { WebSocket } from 'ws';

it('opens each connection through an injected constructor', async () => {
  const server = owned(await startServer({ onPeer: (peer) => peer.send('1') }));
  const made: WebSocket[] = [];
  class Counted extends WebSocket {
    constructor(...parts: [url: string, protocols?: string[]]) {
      super(...parts);
      made.push(this);
    }
  }
  const options = { url: server.url, WebSocket: Counted, retry: { initialDelayMs: 1 } };
  const messages = watch(owned(createSocket(options)).messages$);
  await messages.count(1);
  made[0]!.terminate();
  expect([await messages.count(2), made.length]).toEqual([[1, 1], 2]);
});
