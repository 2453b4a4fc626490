// The contract between a socket and whatever carries its frames, such as a WebSocket or TCP.
import type { MillraceError } from '../errors.js';

/** One text or binary message on the wire. */
export type Frame = string | Uint8Array;

/** Where one connection attempt goes. */
export interface Target {
  readonly url: URL;
  readonly headers: Readonly<Record<string, string>>;
  readonly protocols: readonly string[];
  readonly maxFrameBytes: number;
}

/** A transport calls these after it has returned, never while it is being called. */
export interface WireEvents {
  readonly open: () => void;
  readonly frame: (frame: Frame) => void;
  /** The attempt failed or the connection ended, for any reason. */
  readonly fail: (error: MillraceError) => void;
}

/** One connection of a transport. The optional members exist where the platform has them. */
export interface Wire {
  readonly send: (frame: Frame) => void;
  /** Bytes written but not yet handed to the network. */
  readonly bufferedBytes: () => number;
  /** Must release everything soon even if the peer never answers. */
  readonly close: (politely: boolean) => void;
  /** Whether the peer has begun to close, so that a frame sent now would be lost. */
  readonly isClosing?: (() => boolean) | undefined;
  /** Provokes an answer that `bytesRead` will count. */
  readonly ping?: () => void;
  /** Bytes received so far, so that pongs and half-arrived frames count as signs of life. */
  readonly bytesRead?: () => number;
  readonly setPaused?: (paused: boolean) => void;
}

/** Opens one connection. Supply one to run a socket over something other than WebSocket. */
export type Transport = (target: Target, events: WireEvents) => Wire;

/** A frame as text. Throws if its bytes are not valid UTF-8. */
export function frameText(frame: Frame): string {
  return typeof frame === 'string'
    ? frame
    : new TextDecoder('utf-8', { fatal: true }).decode(frame);
}
