import type { Hold } from '@millrace/core/provider';

/** Which of a run of records have been handled. They may finish in any order. */
export interface Ledger {
  /** Enters the next record. Take the hold at once, as a record without holds counts as handled. */
  readonly add: () => Hold;
  readonly size: () => number;
  /** How many records, from the first on, are all handled. */
  readonly handled: () => number;
  /** Whether any hold is still out. */
  readonly isBusy: () => boolean;
  /** Whether a consumer gave a record up, so that nothing from there on can be committed. */
  readonly isBroken: () => boolean;
}

export function createLedger(onIdle: () => void): Ledger {
  const holds: number[] = [];
  let out = 0;
  let handled = 0;
  let firstAbandoned = Infinity;

  return {
    size: () => holds.length,
    isBusy: () => out > 0,
    isBroken: () => firstAbandoned < Infinity,
    handled() {
      while (handled < firstAbandoned && holds[handled] === 0) handled++;
      return handled;
    },
    add() {
      const index = holds.push(0) - 1;
      return () => {
        let released = false;
        (holds[index] as number)++;
        out++;
        return (wasHandled) => {
          if (released) return;
          released = true;
          if (!wasHandled) firstAbandoned = Math.min(firstAbandoned, index);
          (holds[index] as number)--;
          if (!--out) onIdle();
        };
      };
    },
  };
}
