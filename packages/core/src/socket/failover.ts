/** Takes turns among a client's URLs, and counts how many in a row have refused it. */
export interface Failover {
  /** The candidate whose turn it is. The list may differ from one attempt to the next. */
  readonly pick: <T>(candidates: readonly T[]) => T;
  /** Gives the turn to the next candidate, after a failure of any kind. */
  readonly advance: () => void;
  /** Counts a refusal, and tells whether any candidate has yet to refuse. */
  readonly countRefusal: () => boolean;
  readonly forgetRefusals: () => void;
}

export function createFailover(): Failover {
  let failures = 0;
  let refusals = 0;
  let candidateCount = 1;
  return {
    pick<T>(candidates: readonly T[]): T {
      candidateCount = candidates.length;
      return candidates[failures % candidateCount] as T;
    },
    advance() {
      failures++;
    },
    countRefusal() {
      refusals++;
      return refusals < candidateCount;
    },
    forgetRefusals() {
      refusals = 0;
    },
  };
}
