import type { Attributes, Meter } from '@opentelemetry/api';
import type { Subscription } from 'rxjs';
import type { ChainPosition, Notify, Probes } from '../probes.js';
import { type Reading, report, reportTotals } from './totals.js';

interface StreamProbes extends Pick<Probes, 'watchChainStream'> {
  /** Gives the function that counts one record. */
  readonly recordCounter: (labels: Attributes) => () => void;
}

/** Reports the records of each stream, and the height and lag of each chain stream. */
export function measureStreams(
  meter: Meter,
  lifetime: Subscription,
  clientNameOf: (notify: Notify) => string | undefined,
): StreamProbes {
  const description = 'Records delivered, with reverts and rollbacks';
  const records = reportTotals(
    meter.createObservableCounter('millrace.records', { description }),
    lifetime,
  );
  const running = new Map<() => ChainPosition, Attributes>();
  /** A gauge keeps its last value, so an ended stream is reported at its last height, without lag. */
  const ended = new Map<string, [ChainPosition, Attributes]>();

  function readEach(pick: (position: ChainPosition) => number): Reading[] {
    const readings: Reading[] = [];
    const runningKeys = new Set<string>();
    for (const [read, labels] of running) {
      runningKeys.add(JSON.stringify(labels));
      readings.push([labels, pick(read())]);
    }
    for (const [key, [position, labels]] of ended) {
      if (!runningKeys.has(key)) readings.push([labels, pick(position)]);
    }
    return readings;
  }

  // Of several subscribers with the same labels, the one that is furthest behind is reported.
  const heights = meter.createObservableGauge('millrace.chain.height', {
    description: 'The last block that a chain stream has passed',
  });
  report(heights, lifetime, Math.min, () => readEach(({ height }) => height));
  const lags = meter.createObservableGauge('millrace.chain.lag', {
    description: "Blocks from a chain stream to its server's head",
  });
  report(lags, lifetime, Math.max, () =>
    readEach(({ height, head }) => Math.max(0, head - height)),
  );

  /** Equal labels share a counter, so that an operator which is made again and again leaks nothing. */
  const counters = new Map<string, () => void>();

  function createCounter(labels: Attributes): () => void {
    let count = 0;
    records.watch(() => [[labels, count]]);
    return () => count++;
  }

  return {
    watchChainStream({ stream, notify }, read) {
      const labels = { client: clientNameOf(notify) ?? 'unnamed', stream };
      const endRecords = records.watch(() => [[labels, read().records]]);
      running.set(read, labels);
      return () => {
        const last = read();
        ended.set(JSON.stringify(labels), [{ ...last, head: last.height }, labels]);
        running.delete(read);
        endRecords();
      };
    },
    recordCounter(labels) {
      const key = JSON.stringify(labels);
      const counter = counters.get(key) ?? createCounter(labels);
      counters.set(key, counter);
      return counter;
    },
  };
}
