import type { Meter } from '@opentelemetry/api';
import { defer, type Subscription, tap } from 'rxjs';
import { MillraceError } from '../errors.js';
import type { Probes } from '../probes.js';

/** These are in seconds. The SDK's default buckets suit milliseconds. */
const BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

/** Makes the probe that counts and times each request, by host, method and outcome. */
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
        // The path of a call such as `GET /wallets/0x…` is left out. It may hold a key, and each
        // path would make a series of its own.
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
