import type { Meter } from '@opentelemetry/api';
import { defer, type Subscription, tap } from 'rxjs';
import { MillraceError } from '../errors.js';
import type { Probes } from '../probes.js';

/** In seconds. The SDK's own buckets suit milliseconds. */
const BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

export function measureCalls(meter: Meter, lifetime: Subscription): Probes['timeCall'] {
  const calls = meter.createCounter('millrace.calls', { description: 'Calls that have ended' });
  const durations = meter.createHistogram('millrace.call.duration', {
    description: 'Time from a call to its reply or failure',
    unit: 's',
    advice: { explicitBucketBoundaries: BUCKETS },
  });

  return (reply$, describe) =>
    defer(() => {
      const startedAt = performance.now();
      let hasEnded = false;

      function end(outcome: string): void {
        if (hasEnded || lifetime.closed) return;
        hasEnded = true;
        const [name, host = 'none'] = describe();
        // A call such as `GET /wallets/0x…` would make a series for each path, which may hold a key.
        const labels = { host, method: name.replace(/ \/.*/s, '') };
        calls.add(1, { ...labels, outcome });
        if (outcome === 'cancelled') return;
        durations.record((performance.now() - startedAt) / 1000, labels);
      }

      return reply$.pipe(
        tap({
          next: () => end('ok'),
          error: (error) => end(error instanceof MillraceError ? error.code : 'error'),
          finalize: () => end('cancelled'),
        }),
      );
    });
}
