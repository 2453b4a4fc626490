import { fromByteString, toByteString } from '../bytes.js';
import type { Redactor } from '../redactor.js';
import type { TracedFrame } from './options.js';
import type { Frame } from './transport.js';

/**
 * Matches a JSON member that is named like a credential. Login frames carry credentials that the
 * redactor has never seen, since they were not in the URL or the headers.
 */
const CREDENTIAL_MEMBER =
  /("[\w-]*(?:key|token|secret|passphrase|password|signature|sig|auth|authorization)"\s*:\s*")(?:[^"\\]|\\.)*/gi;

function redactFrame(frame: Frame, outbound: boolean, { redact }: Redactor): Frame {
  if (typeof frame === 'string') {
    return redact(outbound ? frame.replace(CREDENTIAL_MEMBER, '$1[redacted]') : frame);
  }
  return fromByteString(redact(toByteString(frame)));
}

let lastSocketNumber = 0;
let lastConnectionNumber = 0;

export type Tracer = (dir: TracedFrame['dir'], frame: Frame) => void;

/** Sets up the `trace` option for one socket. The result gives each of its connections a tracer. */
export function createTracing(
  trace: (frame: TracedFrame) => void,
  redactor: Redactor,
): (host: string) => Tracer {
  lastSocketNumber++;
  const socket = lastSocketNumber;
  return (host) => {
    lastConnectionNumber++;
    const connection = lastConnectionNumber;
    return (dir, frame) =>
      trace({ dir, host, socket, connection, data: redactFrame(frame, dir === 'out', redactor) });
  };
}
