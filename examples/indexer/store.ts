import { appendFileSync, existsSync, readFileSync, truncateSync } from 'node:fs';
import { parseTaggedJson, stringifyTaggedJson } from '@millrace/core';
import type { Checkpoint } from '@millrace/evm';

export interface Transfer {
  readonly height: number;
  readonly from: string;
  readonly to: string;
  readonly amount: bigint;
}

export type Change =
  | { readonly add: Transfer }
  /** Undoes the newest transfer. */
  | { readonly undo: true }
  /** Undoes every transfer from this height on. */
  | { readonly undoFrom: number };

export interface Store {
  readonly checkpoint: () => Checkpoint | undefined;
  /** Writes a change and its checkpoint as one, which is all that crash safety takes. */
  readonly save: (change: Change, checkpoint: Checkpoint) => void;
  readonly balances: () => Map<string, bigint>;
}

/** A journal of JSON lines. With a database, `save` would be one transaction. */
export function openStore(path: string): Store {
  let transfers: Transfer[] = [];
  let checkpoint: Checkpoint | undefined;

  function apply(line: string): void {
    const entry = parseTaggedJson(line) as Change & { checkpoint: Checkpoint };
    if ('add' in entry) transfers.push(entry.add);
    else if ('undo' in entry) transfers.pop();
    else transfers = transfers.filter(({ height }) => height < entry.undoFrom);
    ({ checkpoint } = entry);
  }

  if (existsSync(path)) {
    const journal = readFileSync(path);
    const whole = journal.subarray(0, journal.lastIndexOf('\n') + 1);
    whole.toString().split('\n').slice(0, -1).forEach(apply);
    // A line that a crash cut short never happened: the stream will deliver it again.
    truncateSync(path, whole.length);
  }

  return {
    checkpoint: () => checkpoint,
    save(change, after) {
      const line = stringifyTaggedJson({ ...change, checkpoint: after });
      appendFileSync(path, `${line}\n`);
      apply(line);
    },
    balances() {
      const balances = new Map<string, bigint>();
      for (const { from, to, amount } of transfers) {
        balances.set(from, (balances.get(from) ?? 0n) - amount);
        balances.set(to, (balances.get(to) ?? 0n) + amount);
      }
      return balances;
    },
  };
}
