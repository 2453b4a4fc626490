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

interface Outgoing {
  readonly frame: Frame;
  readonly beforeWrite?: (() => boolean) | undefined;
}

type Sink = Pick<Wire, 'send' | 'bufferedBytes' | 'isClosing'>;

/** A socket's bounded, paced send queue. */
export interface Outbox {
  /** Queues a frame for whichever connection is next ready. */
  readonly send: (value: unknown) => void;
  /** Queues a frame for the attached connection alone. */
  readonly sendBound: (value: unknown, beforeWrite?: () => boolean) => void;
  /** Sends ahead of the queue, though still within the rate. */
  readonly sendFirst: (value: unknown, beforeWrite: () => boolean) => void;
  /** Starts writing bound frames to `sink`, or forgets them if there is none. */
  readonly attach: (sink?: Sink) => void;
  /** Lets unbound frames follow, once the handshake is over. */
  readonly release: () => void;
  readonly size: () => number;
}

function toFrame(value: unknown): Frame {
  if (typeof value === 'string') return value;
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  return ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : stringifyJson(value);
}

export function createOutbox({ maxQueuedFrames = 10_000, sendRate }: ConnectionOptions): Outbox {
  const takeTurn = sendRate && createRateWindow(sendRate, () => performance.now());
  const first = createFifo<Outgoing>();
  const bound = createFifo<Outgoing>();
  const unbound = createFifo<Outgoing>();
  let sink: Sink | undefined;
  let released = false;
  let timer: Timer | undefined;

  const size = (): number => bound.size() + unbound.size();

  function nextQueue(): Fifo<Outgoing> {
    if (first.size()) return first;
    return bound.size() || !released ? bound : unbound;
  }

  function flush(): void {
    // The end of a closing connection can be reported much later. Frames wait for the next one.
    while (sink && !timer && !sink.isClosing?.()) {
      const queue = nextQueue();
      if (!queue.size()) return;
      const clogged = queue !== first && sink.bufferedBytes() > MAX_WIRE_BYTES;
      const waitMs = clogged ? WIRE_POLL_MS : takeTurn?.();
      if (waitMs) {
        timer = after(waitMs, () => {
          timer = undefined;
          flush();
        });
      } else {
        const { frame, beforeWrite } = queue.shift() as Outgoing;
        if (beforeWrite?.() !== false) sink.send(frame);
      }
    }
  }

  const sendVia = (queue: Fifo<Outgoing>) => (value: unknown, beforeWrite?: () => boolean) => {
    if (queue !== first && size() >= maxQueuedFrames) {
      throw new MillraceError(
        'LIMIT_EXCEEDED',
        `${maxQueuedFrames} frames are waiting to be sent`,
        {
          sent: false,
          hint: 'Send more slowly or raise `maxQueuedFrames`.',
        },
      );
    }
    queue.push({ frame: toFrame(value), beforeWrite });
    flush();
  };

  return {
    size,
    send: sendVia(unbound),
    sendBound: sendVia(bound),
    sendFirst: sendVia(first),
    attach(next) {
      clearTimeout(timer);
      timer = undefined;
      first.drain();
      bound.drain();
      released = false;
      sink = next;
    },
    release() {
      released = true;
      flush();
    },
  };
}
