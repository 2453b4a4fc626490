// A socket whose callbacks call back into it. The wire is a stand-in, so each step is synchronous.
import { filter, NEVER } from 'rxjs';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import type { Notice } from '../client.js';
import { MillraceError } from '../errors.js';
import { boundedConcatMap } from '../flow/bounded-concat-map.js';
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

it('keeps reading when a subscriber of paused$ answers a pause by asking for a reply', () => {
  const setPaused = vi.fn();
  const { socket, attempts } = socketOn({ setPaused });
  const seenByAnother = vi.fn();
  socket.connections$.subscribe((connection) => {
    connection.paused$!.pipe(filter(Boolean)).subscribe(() => connection.keepReading(() => false));
    connection.paused$!.subscribe(seenByAnother);
  });
  socket.messages$.pipe(boundedConcatMap(() => NEVER, { pauseAt: 1 })).subscribe();
  attempts[0]!.open();
  attempts[0]!.frame('1');
  expect(setPaused).toHaveBeenLastCalledWith(false);
  expect(seenByAnother).toHaveBeenLastCalledWith(false);
  socket.close();
});

it('leaves no timer running when the wire fails inside a ping', () => {
  const lost = new MillraceError('DISCONNECTED', 'The ping could not be written');
  const { socket, attempts } = socketOn({ ping: () => attempts[0]!.fail(lost) });
  const error = vi.fn();
  socket.messages$.subscribe({ error });
  attempts[0]!.open();
  vi.advanceTimersByTime(15_000);
  expect(error).toHaveBeenCalledWith(lost);
  socket.close();
  expect(vi.getTimerCount()).toBe(0);
});
