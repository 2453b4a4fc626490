import {
  type Connection,
  createSocket,
  createSubscriptionMux,
  type Frame,
  frameText,
  type Socket,
  type SubscriptionMux,
} from '@millrace/core';
import type { RateLimiter } from '@millrace/core/provider';
import type { BitfinexFrame, ControlFrame } from './frames.js';
import { parseFrame } from './parse-frame.js';
import { createSession, type Session, type SessionSettings } from './session.js';
import type { BitfinexOptions } from './types.js';

const DEFAULT_URL = 'wss://api-pub.bitfinex.com/ws/2';
const MAX_EARLY_INFO_FRAMES = 10;

/** One socket to Bitfinex, which carries several channels. */
export interface ChannelSocket {
  readonly socket: Socket<BitfinexFrame>;
  readonly mux: SubscriptionMux<BitfinexFrame>;
  /** Gives the session of a connection, and starts it if this is its first use. */
  readonly sessionFor: (connection: Connection<BitfinexFrame>) => Session;
}

export function createChannelSocket(
  options: BitfinexOptions,
  settings: SessionSettings,
  connectLimiter: RateLimiter,
): ChannelSocket {
  const { url = DEFAULT_URL, heartbeat, onGap, retry } = options;
  let session: Session | undefined;
  /**
   * The `info` frames that came before the session began. A lingering socket can reconnect with no
   * stream on it, and be told of a restart or of maintenance meanwhile.
   */
  let earlyInfoFrames: ControlFrame[] = [];
  let pingCount = 0;

  function ping(): object {
    pingCount++;
    return { event: 'ping', cid: pingCount };
  }

  function parse(data: Frame): BitfinexFrame {
    const frame = parseFrame(frameText(data));
    if (!session && frame.event === 'info') {
      earlyInfoFrames = [...earlyInfoFrames, frame].slice(-MAX_EARLY_INFO_FRAMES);
    }
    return frame;
  }

  const socket = createSocket<BitfinexFrame>({
    ...options,
    url,
    beforeConnect$: connectLimiter.turn$,
    heartbeat: heartbeat === false ? false : { ...heartbeat, message: heartbeat?.message ?? ping },
    parse,
    handshake({ send }) {
      session = undefined;
      earlyInfoFrames = [];
      if (settings.confFrame) send(settings.confFrame);
    },
  });

  function sessionFor(connection: Connection<BitfinexFrame>): Session {
    if (session?.connection === connection) return session;
    session = createSession(connection, settings, socket.notify);
    earlyInfoFrames.forEach(session.handleControl);
    return session;
  }

  const mux = createSubscriptionMux(socket, {
    onGap,
    retry,
    route(frame, deliver) {
      if (frame.event !== undefined) {
        session?.handleControl(frame);
        return;
      }
      const topic = session?.route(frame);
      if (topic) deliver(topic, frame);
    },
  });

  return { socket, mux, sessionFor };
}
