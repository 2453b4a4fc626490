/** What went wrong. Codes are stable; messages are for people and may change. */
export type ErrorCode =
  /** An option or argument is malformed. */
  | 'INVALID_ARGUMENT'
  /** This platform or provider cannot do what was asked. */
  | 'UNSUPPORTED'
  /** The client was closed. */
  | 'CLOSED'
  /** No connection could be made. */
  | 'CONNECT_FAILED'
  /** The server refused the credentials. */
  | 'UNAUTHORIZED'
  /** An established connection ended. */
  | 'DISCONNECTED'
  /** A link or a stream went silent. */
  | 'STALLED'
  /** A connection attempt or a request took too long. */
  | 'TIMEOUT'
  /** The retry allowance ran out; `cause` is the last failure. */
  | 'RETRIES_EXHAUSTED'
  /** The server asked for a slower pace. */
  | 'RATE_LIMITED'
  /** The server answered with an error of its own. */
  | 'SERVER_ERROR'
  /** Data could not be parsed, or did not fit its codec. */
  | 'DECODE_FAILED'
  /** A bound on size, depth or queue length was passed. */
  | 'LIMIT_EXCEEDED'
  /** Records were lost and could not be fetched again. */
  | 'GAP'
  /** A reorg reached below the remembered blocks. */
  | 'REORG_TOO_DEEP';

export interface ErrorDetails {
  readonly cause?: unknown;
  /** What to do about it. Also ends the message. */
  readonly hint?: string | undefined;
  /** Whether trying again can help. Default `false`. */
  readonly retryable?: boolean | undefined;
  /** How long the server asked us to wait. */
  readonly retryAfterMs?: number | undefined;
  /** The HTTP status, where there was one and the platform shows it. */
  readonly status?: number | undefined;
  /** The server's own code: a close code, a JSON-RPC code or a provider's error name. */
  readonly serverCode?: number | string | undefined;
  /** The server's own words. */
  readonly serverMessage?: string | undefined;
  /** Anything else the server sent with the error, such as a reply body or revert data. */
  readonly data?: unknown;
  /** For a failed request: whether it had left this process, and so may have taken effect. */
  readonly sent?: boolean | undefined;
  /** For a decoding failure: the dotted path of the offending field. */
  readonly field?: string | undefined;
}

/** The class of every error that Millrace raises. Branch on `code`. */
export class MillraceError extends Error implements ErrorDetails {
  override readonly name: string = 'MillraceError';
  readonly code: ErrorCode;
  readonly retryable: boolean = false;
  declare readonly hint?: string;
  declare readonly retryAfterMs?: number;
  declare readonly status?: number;
  declare readonly serverCode?: number | string;
  declare readonly serverMessage?: string;
  declare readonly data?: unknown;
  declare readonly sent?: boolean;
  declare readonly field?: string;

  constructor(code: ErrorCode, summary: string, { cause, ...details }: ErrorDetails = {}) {
    const serverWords = details.serverMessage ? `: ${details.serverMessage}` : '';
    const hint = details.hint ? `. ${details.hint}` : '';
    super(summary + serverWords + hint, cause === undefined ? undefined : { cause });
    this.code = code;
    for (const [name, value] of Object.entries(details)) {
      if (value !== undefined) Object.assign(this, { [name]: value });
    }
  }
}

/** The error for a malformed option or argument. */
export function invalidArgument(summary: string, hint?: string, cause?: unknown): MillraceError {
  return new MillraceError('INVALID_ARGUMENT', summary, { hint, cause });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Keeps a typed error as it is and wraps any other. */
export function asMillraceError(
  error: unknown,
  code: ErrorCode,
  summary: string,
  details?: ErrorDetails,
): MillraceError {
  return error instanceof MillraceError
    ? error
    : new MillraceError(code, `${summary}: ${messageOf(error)}`, { ...details, cause: error });
}

export function isRetryable(error: unknown): boolean {
  return error instanceof MillraceError && error.retryable;
}
