import { type ErrorCode, MillraceError } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';

/** A failure of the database. Only these are retried, since a stream does its own reconnecting. */
export class DatabaseError extends MillraceError {}

/**
 * The SQLSTATE codes of temporary failures: a lost or refused connection (08, but for a protocol
 * violation), a shutdown or a cancelled statement (57), too many connections (53300), a serialization
 * failure or a deadlock (40001, 40P01), and a timeout of a lock or a transaction (55P03, 25P03, 25P04).
 */
const RETRYABLE_STATE = /^(08(?!P01)|57|53300|40001|40P01|55P03|25P0[34])/;
/** After a failover, the old primary may answer as a standby for a while. */
const READ_ONLY_STATE = '25006';
/** The SQLSTATE class of a refused login. */
const LOGIN_REFUSED_CLASS = '28';
const NETWORK_CODE = /^(ECONN|EHOST|ENET|EPIPE|ETIMEDOUT|ENOTFOUND|ENOENT|EAI_AGAIN|EADDRNOTAVAIL)/;
/** `pg` gives its own errors no code, so they are known by their words. */
const LOST_CONNECTION = /connection terminated|not queryable|timeout/i;

interface DriverError {
  readonly message?: string;
  readonly code?: unknown;
  /** Only the server's errors have one. */
  readonly severity?: string;
}

/** Types an error of `pg` or PGlite. `otherwise` is the code for one that the server did not send. */
export function asDatabaseError(cause: unknown, otherwise: ErrorCode): MillraceError {
  if (cause instanceof MillraceError) return cause;
  const { message = '', code, severity } = Object(cause) as DriverError;
  const serverCode = typeof code === 'string' ? code : '';
  if (severity) {
    const isRefusedLogin = serverCode.startsWith(LOGIN_REFUSED_CLASS);
    return new DatabaseError(isRefusedLogin ? 'UNAUTHORIZED' : 'SERVER_ERROR', 'PostgreSQL says', {
      cause,
      serverCode,
      serverMessage: message,
      retryable: RETRYABLE_STATE.test(serverCode) || serverCode === READ_ONLY_STATE,
    });
  }
  // When every address of a host refuses, Node's error has a code but no message.
  return new DatabaseError(otherwise, `Cannot reach the database: ${message || serverCode}`, {
    cause,
    retryable: NETWORK_CODE.test(serverCode) || LOST_CONNECTION.test(message),
  });
}

/** The tables that exist do not fit the stream or the definitions that were given. */
export function cannotResumeError(summary: string): MillraceError {
  const hint = 'Drop the tables to index again from the start, or write to another schema.';
  return invalidArgument(summary, hint);
}

export function secondWriterError(tables: readonly string[]): MillraceError {
  return invalidArgument(
    `Another writer has ${tables.join(', ')}`,
    'Stop it first, or write to another schema.',
  );
}
