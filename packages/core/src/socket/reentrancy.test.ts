// A socket whose callbacks call back into it. The wire is a stand-in, so each step is synchronous.
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import type { Notice } from '../client.js';
import { createSocket } from './create-socket.js';
import type { Wire, WireEvents } from './transport.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function socketOn(wire: Partial<Wire> = {}) {
  const attempts: WireEvents[] = [];
  const socket = createSocket({
    url: 'ws://127.0.0.1',
    transport(_, events) {
      attempts.push(events);
      return { send: vi.fn(), close: vi.fn(), bufferedBytes: () => 0, ...wire };
    },
  });
  return { socket, attempts };
}

it('reports unsent frames once, when the handler of that notice calls close again', () => {
  const { socket } = socketOn();
  const notices: Notice[] = [];
  socket.notices$.subscribe((notice) => {
    notices.push(notice);
    // The bound turns an endless recursion into a plain failure.
    if (notices.length < 5) socket.close();
  });
  const later: Notice[] = [];
  socket.notices$.subscribe((notice) => later.push(notice));
  socket.send('unsent');
  socket.close();
  expect(notices).toMatchObject([{ type: 'dropped', count: 1 }]);
  expect(later).toEqual(notices);
});
