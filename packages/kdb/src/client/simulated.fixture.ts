import { owned } from '@millrace/support/vitest';
import { type KdbSimulatorOptions, type KdbValue, startKdbSimulator } from '@millrace/testing';
import { Subject } from 'rxjs';
import { watch } from '@millrace/support';

export const retry = { initialDelayMs: 5, maxDelayMs: 20 };

export const TRADE = { time: 'timespan', sym: 'symbol', price: 'float', size: 'long' } as const;

export const trade = (sym: string, size = 1) => ({
  time: 3_600_000_000_001n,
  sym,
  price: 1.5,
  size: BigInt(size),
});

/** A q process with a trade table, `echo`, and `slow`, which blocks it until it is released. */
export async function simulate(options: KdbSimulatorOptions = {}) {
  const blocked = new Subject<() => void>();
  const echoed: KdbValue[] = [];
  const q = owned(
    await startKdbSimulator({
      tables: { trade: TRADE, quote: TRADE },
      ...options,
      functions: {
        echo: (value) => (echoed.push(value), value),
        slow: () =>
          new Promise((resolve) => blocked.next(() => resolve({ type: -11, value: 'late' }))),
        ...options.functions,
      },
    }),
  );
  return { q, echoed, releases: watch(blocked) };
}
