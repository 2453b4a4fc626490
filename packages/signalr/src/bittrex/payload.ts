import {
  decodeValue,
  frameText,
  inflateFrame,
  type InflateOptions,
  parseJsonVerbatim,
} from '@millrace/core';
import { asMillraceError } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';

/**
 * Reads a payload of hub `c2` or `c3`: base64, then raw deflate, then JSON. Every number comes back
 * as a string, spelled as it was sent, since `c2` writes its prices as bare numbers.
 */
export function decodePayload(
  payload: unknown,
  { maxInflatedBytes }: Pick<InflateOptions, 'maxInflatedBytes'> = {},
): unknown {
  try {
    const bytes = inflateFrame(decodeValue(c.string, payload), { format: 'raw', maxInflatedBytes });
    return parseJsonVerbatim(frameText(bytes));
  } catch (error) {
    throw asMillraceError(error, 'DECODE_FAILED', 'Cannot read a payload');
  }
}
