/**
 * Proves a block's logs, for `logs({ verify })`. Every argument is the node's raw JSON. A reply that
 * does not match throws a retryable `SERVER_ERROR`, and one that cannot be proved `UNSUPPORTED`.
 */
export interface LogVerifier {
  readonly name: string;
  /** Holds a header against its own hash. Its bloom may be trusted only after this. */
  readonly checkHeader: (header: unknown) => void;
  /** Whether a checked header's bloom allows for a log with one of each list's addresses or topics. */
  readonly mayHaveLog: (header: unknown, choices: readonly (readonly string[])[]) => boolean;
  /**
   * Holds the receipts against the block's header, and gives all the logs that they prove, in
   * order. Some chains also have logs that no header commits to. Those are never given, and one for
   * which `isWanted` holds throws `UNSUPPORTED`. By default every log is wanted.
   */
  readonly provenLogs: (
    block: unknown,
    receipts: readonly unknown[],
    isWanted?: (log: LogContents) => boolean,
  ) => unknown[];
}

/** What a contract emitted, as lower-case hex. */
export interface LogContents {
  readonly address: string;
  readonly topics: readonly string[];
  readonly data: string;
}
