import { fromByteString, toByteString } from '../bytes.js';
import type { Redactor } from '../redactor.js';
import type { Frame } from './transport.js';

/** Login frames carry credentials that were never in the URL or the headers. */
const CREDENTIAL_MEMBER =
  /("[\w-]*(?:key|token|secret|passphrase|password|signature|sig|auth|authorization)"\s*:\s*")(?:[^"\\]|\\.)*/gi;

export function redactFrame(frame: Frame, outbound: boolean, { redact }: Redactor): Frame {
  if (typeof frame === 'string') {
    return redact(outbound ? frame.replace(CREDENTIAL_MEMBER, '$1[redacted]') : frame);
  }
  return fromByteString(redact(toByteString(frame)));
}
