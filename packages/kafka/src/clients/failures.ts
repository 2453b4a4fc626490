import { type ErrorCode, MillraceError } from '@millrace/core';

interface ClientError {
  readonly name?: string;
  readonly message?: string;
  readonly code?: unknown;
  readonly cause?: ClientError;
}

interface Verdict {
  readonly code: ErrorCode;
  readonly hint: string;
  /** The protocol's error codes, and librdkafka's own, which are negative. */
  readonly codes: readonly number[];
  readonly names?: RegExp;
}

const UNKNOWN_TOPIC = [3, -188];

/** What trying again cannot heal. */
const VERDICTS: readonly Verdict[] = [
  {
    code: 'UNAUTHORIZED',
    hint: 'Check the credentials, and their access to the topic and the group.',
    codes: [29, 30, 31, 33, 58, -169],
    names: /SASLAuthentication/,
  },
  {
    code: 'UNSUPPORTED',
    hint: "kafkajs reads only gzip by itself: register a codec, or use Confluent's client.",
    codes: [76, -170],
    names: /NotImplemented/,
  },
  {
    code: 'LIMIT_EXCEEDED',
    hint: "Raise the topic's max.message.bytes, or lower `maxBatchBytes`.",
    codes: [10, 18],
  },
  {
    code: 'INVALID_ARGUMENT',
    hint: 'Check the topic, the group and the `consumer` and `producer` settings.',
    codes: [17, 23, 24, 26, 87, -186],
  },
  { code: 'SERVER_ERROR', hint: 'Check the name, or create the topic.', codes: UNKNOWN_TOPIC },
];

function rootOf(error: ClientError, depth = 0): ClientError {
  return error.cause && depth < 8 ? rootOf(error.cause, depth + 1) : error;
}

/**
 * Types an error of either library. `worked` says that this operation has succeeded before, so an
 * unknown topic is a broker that is still starting rather than a misspelling.
 */
export function kafkaFailure(error: unknown, summary: string, worked: boolean): MillraceError {
  if (error instanceof MillraceError) return error;
  const { name = '', message = String(error), code } = rootOf(error ?? {});
  const serverCode = typeof code === 'number' ? code : undefined;
  const details = { cause: error, serverCode, serverMessage: message };
  const verdict = VERDICTS.find(
    ({ codes, names }) => codes.includes(serverCode ?? NaN) || names?.test(name),
  );
  if (verdict && !(worked && verdict.codes === UNKNOWN_TOPIC)) {
    return new MillraceError(verdict.code, summary, { ...details, hint: verdict.hint });
  }
  const kind = worked ? 'DISCONNECTED' : 'CONNECT_FAILED';
  return new MillraceError(kind, summary, { ...details, retryable: true });
}
