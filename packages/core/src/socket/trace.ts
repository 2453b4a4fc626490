import { fromByteString, toByteString } from '../bytes.js';
import type { Redactor } from '../redactor.js';
import type { TracedFrame } from './options.js';
import type { Frame } from './transport.js';

/** Login frames carry credentials that were never in the URL or the headers. */
const CREDENTIAL_MEMBER =
  /("[\w-]*(?:key|token|secret|passphrase|password|signature|sig|auth|authorization)"\s*:\s*")(?:[^"\\]|\\.)*/gi;

function redactFrame(frame: Frame, outbound: boolean, { redact }: Redactor): Frame {
  if (typeof frame === 'string') {
    return redact(outbound ? frame.replace(CREDENTIAL_MEMBER, '$1[redacted]') : frame);
  }
  return fromByteString(redact(toByteString(frame)));
}

let sockets = 0;
let connections = 0;

export type Tracer = (dir: TracedFrame['dir'], frame: Frame) => void;

/** For one socket: returns the function that starts the trace of each of its connections. */
export function createTracing(
  trace: (frame: TracedFrame) => void,
  redactor: Redactor,
): (host: string) => Tracer {
  const socket = ++sockets;
  return (host) => {
    const connection = ++connections;
    return (dir, frame) =>
      trace({ dir, host, socket, connection, data: redactFrame(frame, dir === 'out', redactor) });
  };
}
