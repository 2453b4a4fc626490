import type { Duplex } from 'node:stream';
import { createRateLimiter } from '@millrace/core/provider';
import { noop, Subscription } from 'rxjs';
import type { WebSocket } from 'ws';
import type { Limits } from './options.js';

/** One client's connection, under the relay's limits. */
export interface ClientConnection {
  /** Takes a frame from `textFrame`. `onWritten` is called once the network has taken it. */
  readonly send: (frame: Uint8Array, onWritten?: () => void) => void;
  readonly bufferedBytes: () => number;
  /** Pings the client, or drops it if nothing has come since the last ping. */
  readonly checkAlive: () => void;
  readonly close: (code: number, reason: string) => void;
}

export interface ConnectionEvents {
  readonly onText: (text: string) => void;
  readonly onDrop: (reason: string) => void;
}

/** `ws` would wait 30 s for a peer that never finishes the close handshake. */
const CLOSE_WAIT_MS = 1000;

/** Frames go straight to `tcp`. Without compression `ws` queues none, so they cannot interleave. */
export function createClientConnection(
  socket: WebSocket,
  tcp: Duplex,
  { maxBufferedBytes, maxFramesPerSecond }: Limits,
  { onText, onDrop }: ConnectionEvents,
): ClientConnection {
  // The socket is paused while frames wait, which bounds their number.
  const limiter = createRateLimiter({
    count: maxFramesPerSecond,
    perMs: 1000,
    maxQueued: Infinity,
  });
  const turns = new Subscription();
  let waitingFrames = 0;
  let wasHeardSincePing = true;

  const isOpen = (): boolean => socket.readyState === socket.OPEN;

  function drop(reason: string): void {
    if (!isOpen()) return;
    // A close frame would only queue behind what the client is not reading.
    socket.terminate();
    onDrop(reason);
  }

  function dropIfBehind(): void {
    if (tcp.writableLength > maxBufferedBytes) drop(`more than ${maxBufferedBytes} bytes behind`);
  }

  /**
   * Acts on an inbound frame when its turn comes. Pausing the socket is not enough, since `ws`
   * still emits every frame of the chunk that it has read, and one chunk can hold thousands.
   */
  function inTurn(act: () => void): void {
    wasHeardSincePing = true;
    waitingFrames++;
    const turn = limiter.turn$.subscribe(() => {
      waitingFrames--;
      dropIfBehind();
      if (isOpen()) act();
      if (waitingFrames === 0 && socket.isPaused) socket.resume();
    });
    turns.add(turn);
    if (waitingFrames > 0) socket.pause();
  }

  socket.on('message', (data: Buffer) => inTurn(() => onText(data.toString())));
  socket.on('ping', (data) => inTurn(() => socket.pong(data)));
  socket.on('pong', () => inTurn(noop));
  socket.on('close', () => turns.unsubscribe());

  return {
    send(frame, onWritten) {
      dropIfBehind();
      if (isOpen()) tcp.write(frame, onWritten);
    },
    bufferedBytes: () => tcp.writableLength,
    checkAlive() {
      // A paused socket is not being read, so its pong cannot have been seen.
      if (wasHeardSincePing || socket.isPaused) socket.ping();
      else drop('it stopped answering pings');
      wasHeardSincePing = false;
    },
    close: (code, reason) => hangUp(socket, code, reason),
  };
}

/** Closes a socket politely, and cuts it if the peer does not answer in time. */
export function hangUp(socket: WebSocket, code: number, reason: string): void {
  const timer = setTimeout(() => socket.terminate(), CLOSE_WAIT_MS).unref();
  socket.once('close', () => clearTimeout(timer));
  socket.close(code, reason);
}
