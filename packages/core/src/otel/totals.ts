import type { Attributes, ObservableCallback, Observable as Instrument } from '@opentelemetry/api';
import type { Subscription } from 'rxjs';

export type Reading = readonly [labels: Attributes, value: number];

/** Reports `read()` at each collection. Readings with equal labels become one, by `combine`. */
export function report(
  instrument: Instrument,
  lifetime: Subscription,
  combine: (a: number, b: number) => number,
  read: () => Iterable<Reading>,
): void {
  const callback: ObservableCallback = (result) => {
    const series = new Map<string, Reading>();
    for (const reading of read()) merge(series, reading, combine);
    for (const [labels, value] of series.values()) result.observe(value, labels);
  };
  instrument.addCallback(callback);
  lifetime.add(() => instrument.removeCallback(callback));
}

function merge(
  series: Map<string, Reading>,
  [labels, value]: Reading,
  combine: (a: number, b: number) => number,
): void {
  const key = JSON.stringify(labels);
  const earlier = series.get(key);
  series.set(key, [labels, earlier ? combine(earlier[1], value) : value]);
}

export const sum = (a: number, b: number): number => a + b;

/** The sum of counts that others keep, such as connections. It includes those that have ended. */
export interface Totals {
  readonly add: (reading: Reading) => void;
  /** Reads a count at each collection. Call the result at its end, to keep its last reading. */
  readonly watch: (read: () => Reading[]) => () => void;
}

export function reportTotals(instrument: Instrument, lifetime: Subscription): Totals {
  const ended = new Map<string, Reading>();
  const running = new Set<() => Reading[]>();
  const add = (reading: Reading): void => merge(ended, reading, sum);
  report(instrument, lifetime, sum, () => [
    ...ended.values(),
    ...[...running].flatMap((read) => read()),
  ]);

  return {
    add,
    watch(read) {
      running.add(read);
      return () => {
        running.delete(read);
        read().forEach(add);
      };
    },
  };
}
