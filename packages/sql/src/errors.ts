import { type ErrorCode, MillraceError } from '@millrace/core';

/** A failure of the database, as opposed to one of the stream, which heals by itself or not at all. */
export class DatabaseError extends MillraceError {}

/**
 * The SQLSTATE codes of what passes: a lost or refused connection, a shutdown, a timeout, too many
 * connections, a deadlock or serialization failure, and a lock that was not had in time.
 */
const PASSING_STATE = /^(08(?!P01)|57|53300|40001|40P01|55P03|25P0[34])/;
/** After a failover, the old primary may answer as a standby for a while. */
const READ_ONLY_STATE = '25006';
const NETWORK_CODE = /^(ECONN|EHOST|ENET|EPIPE|ETIMEDOUT|ENOTFOUND|ENOENT|EAI_AGAIN|EADDRNOTAVAIL)/;
/** `pg` gives its own errors no code. */
const LOST_LINK = /connection terminated|not queryable|timeout/i;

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
    const isRefusedLogin = serverCode.startsWith('28');
    return new DatabaseError(isRefusedLogin ? 'UNAUTHORIZED' : 'SERVER_ERROR', 'PostgreSQL says', {
      cause,
      serverCode,
      serverMessage: message,
      retryable: PASSING_STATE.test(serverCode) || serverCode === READ_ONLY_STATE,
    });
  }
  // When every address of a host refuses, Node's error has a code but no message.
  return new DatabaseError(otherwise, `Cannot reach the database: ${message || serverCode}`, {
    cause,
    retryable: NETWORK_CODE.test(serverCode) || LOST_LINK.test(message),
  });
}

export const invalid = (summary: string, hint?: string): MillraceError =>
  new MillraceError('INVALID_ARGUMENT', summary, { hint });

export function secondWriter(tables: readonly string[]): MillraceError {
  return new MillraceError('INVALID_ARGUMENT', `Another writer has ${tables.join(', ')}`, {
    hint: 'Stop it first, or write to another schema.',
  });
}
