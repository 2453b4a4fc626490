import { type ErrorCode, MillraceError } from '@millrace/core';

export const EXIT = {
  other: 1,
  usage: 2,
  connection: 3,
  credentials: 4,
  server: 5,
  data: 6,
} as const;

export const EXIT_CODE_HELP = `Exit codes:
  0  done, or the reader closed the pipe    4  the key was refused
  1  any other failure                      5  the server answered with an error
  2  a bad argument, file or variable       6  data was lost or unreadable
  3  no connection, or no answer in time    130, 143  stopped by Ctrl-C, SIGTERM`;

const BY_ERROR: Record<ErrorCode, number> = {
  INVALID_ARGUMENT: EXIT.usage,
  UNSUPPORTED: EXIT.usage,
  CLOSED: EXIT.other,
  CONNECT_FAILED: EXIT.connection,
  DISCONNECTED: EXIT.connection,
  STALLED: EXIT.connection,
  TIMEOUT: EXIT.connection,
  RETRIES_EXHAUSTED: EXIT.connection,
  UNAUTHORIZED: EXIT.credentials,
  RATE_LIMITED: EXIT.server,
  SERVER_ERROR: EXIT.server,
  DECODE_FAILED: EXIT.data,
  LIMIT_EXCEEDED: EXIT.data,
  GAP: EXIT.data,
  REORG_TOO_DEEP: EXIT.data,
};

export function exitCodeOf(error: unknown): number {
  return error instanceof MillraceError ? BY_ERROR[error.code] : EXIT.other;
}
