import { closedByPeer, tooLarge } from './failures.js';
import type { Target, Wire, WireEvents } from './transport.js';

/** The `readyState` of a socket whose close handshake has begun. */
const CLOSING = 2;
/** The close code for a connection that ended without a close frame. */
const ABNORMAL_CLOSURE = 1006;

/** A connection through the standard `WebSocket`, which has no headers, pings or pausing. */
export function openStandardWire(Constructor: unknown, target: Target, events: WireEvents): Wire {
  // Cloudflare's workerd refuses an empty list.
  const protocols = target.protocols.length ? [...target.protocols] : undefined;
  const socket = new (Constructor as typeof WebSocket)(target.url.href, protocols);
  let opened = false;
  socket.binaryType = 'arraybuffer';
  socket.onopen = () => {
    opened = true;
    events.open();
  };
  socket.onmessage = ({ data }: MessageEvent<string | ArrayBuffer>) => {
    const frame = typeof data === 'string' ? data : new Uint8Array(data);
    if (frame.length > target.maxFrameBytes) events.fail(tooLarge(target));
    else events.frame(frame);
  };
  socket.onclose = ({ code, reason }) => events.fail(closedByPeer(target, opened, code, reason));
  // The error event gives no reason, and not every platform follows it with a close.
  socket.onerror = () => events.fail(closedByPeer(target, opened, ABNORMAL_CLOSURE, ''));
  return {
    send: (frame) => socket.send(frame as string),
    bufferedBytes: () => socket.bufferedAmount,
    isClosing: () => socket.readyState >= CLOSING,
    close: () => socket.close(1000),
  };
}
