import { MillraceError } from '../errors.js';
import { createFifo, type Fifo } from '../flow/fifo.js';
import { createRateWindow } from '../flow/rate.js';
import { stringifyJson } from '../json/stringify.js';
import { after, type Timer } from '../timers.js';
import type { ConnectionOptions } from './options.js';
import type { Frame, Wire } from './transport.js';

/** Beyond this, frames wait in our bounded queue rather than in the platform's unbounded one. */
const MAX_WIRE_BYTES = 4 * 1024 * 1024;
const WIRE_POLL_MS = 10;

/** Runs as a frame leaves the queue, and withdraws the frame by returning `false`. */
type BeforeWrite = () => boolean;

interface QueuedFrame {
  readonly frame: Frame;
  readonly beforeWrite: BeforeWrite | undefined;
}

/** The sending side of a wire. */
export type FrameSink = Pick<Wire, 'send' | 'bufferedBytes' | 'isClosing'>;

/**
 * A socket's bounded, paced send queue. Probes leave first, then the frames of the current
 * connection, and then the socket's own. Only the socket's own outlive a connection.
 */
export interface Outbox {
  /** Queues a frame for whichever connection is next ready. */
  readonly send: (value: unknown) => void;
  /** Queues a frame for the attached connection alone. */
  readonly sendOnConnection: (value: unknown, beforeWrite?: BeforeWrite) => void;
  /** Sends a heartbeat ahead of the queue, even a full one, though still within the rate. */
  readonly sendProbe: (value: unknown, beforeWrite: BeforeWrite) => void;
  /** Starts writing to a new connection. The socket's own frames wait for `startSocketFrames`. */
  readonly attach: (sink: FrameSink) => void;
  /** Lets the socket's own frames leave too, once the handshake is over. */
  readonly startSocketFrames: () => void;
  /** Stops writing, and forgets the frames that were meant for the attached connection. */
  readonly detach: () => void;
  /** How many frames are waiting, not counting probes. */
  readonly size: () => number;
}

export function createOutbox({ maxQueuedFrames = 10_000, sendRate }: ConnectionOptions): Outbox {
  const takeTurn = sendRate && createRateWindow(sendRate, () => performance.now());
  const probeFrames = createFifo<QueuedFrame>();
  const connectionFrames = createFifo<QueuedFrame>();
  const socketFrames = createFifo<QueuedFrame>();
  let sink: FrameSink | undefined;
  let isHandshakeOver = false;
  /** Set while `flush` waits for the rate limit or for the wire to drain. */
  let timer: Timer | undefined;

  const size = (): number => connectionFrames.size() + socketFrames.size();

  function nextQueue(): Fifo<QueuedFrame> | undefined {
    if (probeFrames.size() > 0) return probeFrames;
    if (connectionFrames.size() > 0) return connectionFrames;
    if (isHandshakeOver && socketFrames.size() > 0) return socketFrames;
    return undefined;
  }

  function flush(): void {
    // A frame that is written to a closing connection is lost, so it waits for the next one.
    while (sink && !timer && !sink.isClosing?.()) {
      const queue = nextQueue();
      if (!queue) return;
      const isWireFull = queue !== probeFrames && sink.bufferedBytes() > MAX_WIRE_BYTES;
      const waitMs = isWireFull ? WIRE_POLL_MS : takeTurn?.();
      if (waitMs) {
        timer = after(waitMs, flushAfterWait);
        return;
      }
      const { frame, beforeWrite } = queue.shift() as QueuedFrame;
      const isWithdrawn = beforeWrite?.() === false;
      if (!isWithdrawn) sink.send(frame);
    }
  }

  function flushAfterWait(): void {
    timer = undefined;
    flush();
  }

  function enqueue(queue: Fifo<QueuedFrame>, value: unknown, beforeWrite?: BeforeWrite): void {
    if (queue !== probeFrames && size() >= maxQueuedFrames) throw queueIsFull(maxQueuedFrames);
    queue.push({ frame: toFrame(value), beforeWrite });
    flush();
  }

  function detach(): void {
    clearTimeout(timer);
    timer = undefined;
    probeFrames.drain();
    connectionFrames.drain();
    isHandshakeOver = false;
    sink = undefined;
  }

  return {
    size,
    detach,
    send: (value) => enqueue(socketFrames, value),
    sendOnConnection: (value, beforeWrite) => enqueue(connectionFrames, value, beforeWrite),
    sendProbe: (value, beforeWrite) => enqueue(probeFrames, value, beforeWrite),
    attach(newSink) {
      detach();
      sink = newSink;
    },
    startSocketFrames() {
      isHandshakeOver = true;
      flush();
    },
  };
}

function toFrame(value: unknown): Frame {
  if (typeof value === 'string') return value;
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  if (ArrayBuffer.isView(value)) {
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  }
  return stringifyJson(value);
}

function queueIsFull(maxQueuedFrames: number): MillraceError {
  const summary = `${maxQueuedFrames} frames are waiting to be sent`;
  const hint = 'Send more slowly or raise `maxQueuedFrames`.';
  return new MillraceError('LIMIT_EXCEEDED', summary, { sent: false, hint });
}
