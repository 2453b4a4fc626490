import { type ErrorCode, MillraceError } from '@millrace/core';
import { createRedactor } from '@millrace/core/provider';

interface ClientError {
  readonly name?: string;
  readonly message?: string;
  readonly code?: unknown;
  readonly cause?: ClientError;
}

/** The protocol's error codes, and librdkafka's own, which are negative. */
export const ERROR_CODE = {
  unknownTopic: 3,
  messageTooLarge: 10,
  invalidTopic: 17,
  recordListTooLarge: 18,
  inconsistentGroupProtocol: 23,
  invalidGroupId: 24,
  invalidSessionTimeout: 26,
  topicDenied: 29,
  groupDenied: 30,
  clusterDenied: 31,
  unsupportedSaslMechanism: 33,
  saslAuthenticationFailed: 58,
  unsupportedCompression: 76,
  invalidRecord: 87,
  localAuthentication: -169,
  localNotImplemented: -170,
  localInvalidArgument: -186,
  localUnknownTopic: -188,
} as const;

/** A kind of error that trying again cannot heal. */
interface FinalError {
  readonly code: ErrorCode;
  readonly hint: string;
  readonly serverCodes: readonly number[];
  /** The names of kafkajs's errors of this kind that have no code. */
  readonly names?: RegExp;
}

const LOGIN_REFUSED: readonly number[] = [
  ERROR_CODE.saslAuthenticationFailed,
  ERROR_CODE.localAuthentication,
];

const UNKNOWN_TOPIC: FinalError = {
  code: 'SERVER_ERROR',
  hint: 'Check the name, or create the topic.',
  serverCodes: [ERROR_CODE.unknownTopic, ERROR_CODE.localUnknownTopic],
};

const FINAL_ERRORS: readonly FinalError[] = [
  {
    code: 'UNAUTHORIZED',
    hint: 'Check the credentials, and their access to the topic and the group.',
    serverCodes: [
      ERROR_CODE.topicDenied,
      ERROR_CODE.groupDenied,
      ERROR_CODE.clusterDenied,
      ERROR_CODE.unsupportedSaslMechanism,
      ...LOGIN_REFUSED,
    ],
    names: /SASLAuthentication/,
  },
  {
    code: 'UNSUPPORTED',
    hint: "kafkajs reads only gzip by itself: register a codec, or use Confluent's client.",
    serverCodes: [ERROR_CODE.unsupportedCompression, ERROR_CODE.localNotImplemented],
    names: /NotImplemented/,
  },
  {
    code: 'LIMIT_EXCEEDED',
    hint: "Raise the topic's max.message.bytes, or lower `maxBatchBytes`.",
    serverCodes: [ERROR_CODE.messageTooLarge, ERROR_CODE.recordListTooLarge],
  },
  {
    code: 'INVALID_ARGUMENT',
    hint: 'Check the topic, the group and the `consumer` and `producer` settings.',
    serverCodes: [
      ERROR_CODE.invalidTopic,
      ERROR_CODE.inconsistentGroupProtocol,
      ERROR_CODE.invalidGroupId,
      ERROR_CODE.invalidSessionTimeout,
      ERROR_CODE.invalidRecord,
      ERROR_CODE.localInvalidArgument,
    ],
  },
  UNKNOWN_TOPIC,
];

/** How Kafka and the two libraries word a refused login. */
const USUAL_LOGIN_WORDS =
  /^SASL ([A-Z\d -]+ )?authentication failed(: Authentication failed(: Invalid username or password| during authentication due to invalid credentials with SASL mechanism [A-Z\d-]+)?)?$/;

/** A chain of causes may be a loop. */
const MAX_CAUSE_DEPTH = 8;

/** kafkajs wraps a broker's error in errors of its own. */
export function rootCause(error: unknown, depth = 0): ClientError {
  const { cause } = (error ?? {}) as ClientError;
  return cause && depth < MAX_CAUSE_DEPTH ? rootCause(cause, depth + 1) : (error ?? {});
}

/**
 * The password stays inside the client, so Millrace cannot mask it. Instead it masks all that a broker
 * says about a login, which might quote the password, unless those are the usual words.
 */
function maskLoginWords(error: unknown): void {
  const { name = '', message = '', code } = rootCause(error);
  const isAboutLogin =
    name.includes('SASLAuthentication') || LOGIN_REFUSED.includes(code as number);
  if (!isAboutLogin || USUAL_LOGIN_WORDS.test(message)) return;
  const redactor = createRedactor();
  redactor.add(message.replace(/^SASL [A-Z\d -]+ authentication failed: /, ''));
  redactor.redact(error);
}

/**
 * Types an error of either library. `hasWorked` says that this operation has succeeded before, so an
 * unknown topic is a broker that is still starting rather than a misspelling.
 */
export function asKafkaError(error: unknown, summary: string, hasWorked: boolean): MillraceError {
  if (error instanceof MillraceError) return error;
  maskLoginWords(error);
  const { name = '', message = String(error), code } = rootCause(error);
  const serverCode = typeof code === 'number' ? code : undefined;
  const details = { cause: error, serverCode, serverMessage: message };
  const final = FINAL_ERRORS.find(
    ({ serverCodes, names }) => serverCodes.includes(serverCode ?? NaN) || names?.test(name),
  );
  const mayReturn = final === UNKNOWN_TOPIC && hasWorked;
  if (final && !mayReturn) {
    return new MillraceError(final.code, summary, { ...details, hint: final.hint });
  }
  const kind = hasWorked ? 'DISCONNECTED' : 'CONNECT_FAILED';
  return new MillraceError(kind, summary, { ...details, retryable: true });
}

/** Whether trying again cannot heal this error of either library. */
export const isFinal = (error: unknown): boolean => !asKafkaError(error, '', true).retryable;
