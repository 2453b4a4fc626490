import { type ErrorCode, MillraceError } from '@millrace/core';
import { createRedactor } from '@millrace/core/provider';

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

const LOGIN_REFUSED = [58, -169];
/** How Kafka and the two libraries word a refused login. */
const USUAL_LOGIN_WORDS =
  /^SASL ([A-Z\d -]+ )?authentication failed(: Authentication failed(: Invalid username or password| during authentication due to invalid credentials with SASL mechanism [A-Z\d-]+)?)?$/;

export function rootOf(error: unknown, depth = 0): ClientError {
  const { cause } = (error ?? {}) as ClientError;
  return cause && depth < 8 ? rootOf(cause, depth + 1) : (error ?? {});
}

/** The password stays inside the client, so it cannot be masked. Words that might quote it are. */
function maskLoginWords(error: unknown): void {
  const { name = '', message = '', code } = rootOf(error);
  const isAboutLogin =
    name.includes('SASLAuthentication') || LOGIN_REFUSED.includes(code as number);
  if (!isAboutLogin || USUAL_LOGIN_WORDS.test(message)) return;
  const redactor = createRedactor();
  redactor.add(message.replace(/^SASL [A-Z\d -]+ authentication failed: /, ''));
  redactor.redact(error);
}

/**
 * Types an error of either library. `worked` says that this operation has succeeded before, so an
 * unknown topic is a broker that is still starting rather than a misspelling.
 */
export function kafkaFailure(error: unknown, summary: string, worked: boolean): MillraceError {
  if (error instanceof MillraceError) return error;
  maskLoginWords(error);
  const { name = '', message = String(error), code } = rootOf(error);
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

/** Whether trying again cannot heal this error of either library. */
export const isFinal = (error: unknown): boolean => !kafkaFailure(error, '', true).retryable;
