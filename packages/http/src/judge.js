import { asMillraceError, decodeValue, MillraceError } from '@millrace/core';
import { statusFailure } from './failures.js';
import { parseBody, parseLeniently } from './read.js';
/** Turns a reply into a response, or throws the error that it stands for. */
export function judge(raw, handling) {
  const { call, status, headers, bytes } = raw;
  const { codec, parse, acceptStatus, check } = handling;
  const contentType = headers['content-type'] ?? '';
  const lenient = () => parseLeniently(bytes, contentType);
  const withBody = (body) => ({ status, headers, body, url: call.url.href });
  if (handling.interim.includes(status)) return { ...raw, response: withBody(undefined) };
  function decoding(read) {
    try {
      return read();
    } catch (error) {
      const { code, message, field } = asMillraceError(error, 'DECODE_FAILED', 'The codec threw');
      const summary = `Cannot read the reply from ${call.url.host}: ${message}`;
      throw new MillraceError(code, summary, { status, field, data: lenient() });
    }
  }
  const isSuccess = status < 300;
  // Whoever gives a codec expects data, even from a server that labels its JSON as text.
  const isMislabelled = codec && parse === 'auto' && /^(text\/(plain|html)|$)/i.test(contentType);
  const body =
    isSuccess && !isMislabelled ? decoding(() => parseBody(bytes, contentType, parse)) : lenient();
  const response = withBody(body);
  const isAccepted = acceptStatus(status);
  if (isSuccess || !isAccepted) check(response);
  if (!isAccepted) throw statusFailure(call.method, response);
  const decoded = codec && isSuccess ? decoding(() => decodeValue(codec, body)) : body;
  return { ...raw, response: withBody(decoded) };
}
