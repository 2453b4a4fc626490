import { type ErrorCode, MillraceError, stringifyJson } from '@millrace/core';
import { isObject } from '@millrace/core/codecs';

const STATUS_CODES: Readonly<Record<number, ErrorCode>> = {
  401: 'UNAUTHORIZED',
  403: 'UNAUTHORIZED',
  429: 'RATE_LIMITED',
};

/**
 * Turns the `error` of a frame into a typed error. Its shape is undocumented, so this reads plain
 * text, JSON-RPC's form and REST's.
 */
export function refusal(what: string, error: unknown): MillraceError {
  const fields = isObject(error) ? error : {};
  const { message, detail, title, code, type, status = code } = fields;
  const words = [error, message, detail, title].find((value) => typeof value === 'string');
  const httpStatus = Number(status);
  return new MillraceError(STATUS_CODES[httpStatus] ?? 'SERVER_ERROR', `${what} was refused`, {
    serverMessage: words ?? stringifyJson(error),
    serverCode: [code, type].find(
      (value) => typeof value === 'string' || typeof value === 'number',
    ),
    retryable: httpStatus === 429 || (httpStatus >= 500 && httpStatus < 600),
    data: error,
  });
}
