import type { Duplex } from 'node:stream';
import { createRateLimiter } from '@millrace/core/provider';
import { noop, Subscription } from 'rxjs';
import type { WebSocket } from 'ws';
import type { Limits } from './options.js';

/** One client's connection, under the relay's limits. */
export interface Link {
  /** Takes a frame from `textFrame`. `onWritten` is called once the network has taken it. */
  readonly send: (frame: Uint8Array, onWritten?: () => void) => void;
  readonly bufferedBytes: () => number;
  /** Pings the client, or drops it if nothing has come since the last ping. */
  readonly checkAlive: () => void;
  readonly close: (code: number, reason: string) => void;
}

export interface LinkEvents {
  readonly onText: (text: string) => void;
  readonly onDrop: (reason: string) => void;
}

/** `ws` would wait 30 s for a peer that never finishes the close handshake. */
const CLOSE_WAIT_MS = 1000;
const FINAL_TEXT_FRAME = 0x81;

/** A whole WebSocket frame. A server's are not masked, so one buffer serves every client. */
export function textFrame(text: string): Uint8Array {
  const size = Buffer.byteLength(text);
  const headerSize = size < 126 ? 2 : size < 2 ** 16 ? 4 : 10;
  const frame = Buffer.allocUnsafe(headerSize + size);
  frame[0] = FINAL_TEXT_FRAME;
  frame[1] = headerSize === 2 ? size : headerSize === 4 ? 126 : 127;
  if (headerSize === 4) frame.writeUInt16BE(size, 2);
  if (headerSize === 10) frame.writeBigUInt64BE(BigInt(size), 2);
  frame.write(text, headerSize);
  return frame;
}

/** Frames go straight to `tcp`. Without compression `ws` queues none, so they cannot interleave. */
export function createLink(
  socket: WebSocket,
  tcp: Duplex,
  { maxBufferedBytes, maxFramesPerSecond }: Limits,
  { onText, onDrop }: LinkEvents,
): Link {
  // The socket is paused while frames wait, which bounds their number.
  const limiter = createRateLimiter({
    count: maxFramesPerSecond,
    perMs: 1000,
    maxQueued: Infinity,
  });
  const turns = new Subscription();
  let waitingFrames = 0;
  let heard = true;

  const isOpen = (): boolean => socket.readyState === socket.OPEN;

  function drop(reason: string): void {
    if (!isOpen()) return;
    // A close frame would only queue behind what the client is not reading.
    socket.terminate();
    onDrop(reason);
  }

  function keepsUp(): boolean {
    if (tcp.writableLength > maxBufferedBytes) drop(`more than ${maxBufferedBytes} bytes behind`);
    return isOpen();
  }

  /**
   * Acts on an inbound frame when its turn comes. Pausing the socket is not enough, since `ws`
   * still emits every frame of the chunk that it has read, and one chunk can hold thousands.
   */
  function admit(act: () => void): void {
    heard = true;
    waitingFrames++;
    const turn = limiter.turn$.subscribe(() => {
      waitingFrames--;
      if (keepsUp()) act();
      if (!waitingFrames && socket.isPaused) socket.resume();
    });
    turns.add(turn);
    if (waitingFrames) socket.pause();
  }

  socket.on('message', (data: Buffer) => admit(() => onText(data.toString())));
  socket.on('ping', (data) => admit(() => socket.pong(data)));
  socket.on('pong', () => admit(noop));
  socket.on('close', () => turns.unsubscribe());

  return {
    send(frame, onWritten) {
      if (keepsUp()) tcp.write(frame, onWritten);
    },
    bufferedBytes: () => tcp.writableLength,
    checkAlive() {
      if (heard || socket.isPaused) socket.ping();
      else drop('it stopped answering pings');
      heard = false;
    },
    close: (code, reason) => hangUp(socket, code, reason),
  };
}

export function hangUp(socket: WebSocket, code: number, reason: string): void {
  const timer = setTimeout(() => socket.terminate(), CLOSE_WAIT_MS).unref();
  socket.once('close', () => clearTimeout(timer)).close(code, reason);
}
