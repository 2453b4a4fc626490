import type { Meter } from '@opentelemetry/api';
import { type MonoTypeOperatorFunction, type Observable, Subscription, tap } from 'rxjs';
import { requireText } from '../arguments.js';
import type { Client, Notice } from '../client.js';
import { invalidArgument } from '../errors.js';
import { noticesBehind, type Notify } from '../probes.js';
import { attachProbes } from './attach.js';
import { measureCalls } from './calls.js';
import { measureClients } from './clients.js';
import { measureStreams } from './streams.js';
import { measureTraffic } from './traffic.js';

export interface Metrics {
  /**
   * Reports a client's state, notices and chain streams with `name` as their `client` label, until
   * it is closed. Gives the client back.
   */
  readonly observe: <C extends Pick<Client, 'notices$'>>(client: C, name: string) => C;
  /** Counts the values of any other stream as records. Chain streams are counted without it. */
  readonly count: <T>(client: string, stream: string) => MonoTypeOperatorFunction<T>;
  /** Stops measuring. The clients go on. */
  readonly stop: () => void;
}

const metersInUse = /* @__PURE__ */ new WeakSet<Meter>();

/** Checks a meter and marks it as in use. Returns the function that frees it. */
function claim(meter: Meter): () => void {
  if (typeof (meter as Partial<Meter> | undefined)?.createCounter !== 'function') {
    throw invalidArgument(
      'reportMetrics takes an OpenTelemetry meter',
      "Get one with getMeter('millrace').",
    );
  }
  if (metersInUse.has(meter)) {
    throw invalidArgument(
      'This meter would count everything twice',
      'Call reportMetrics once, and then observe for each client.',
    );
  }
  metersInUse.add(meter);
  return () => metersInUse.delete(meter);
}

/**
 * Reports to an OpenTelemetry meter: the calls and traffic of the whole process by host, and each
 * client that is given to `observe`. Call it before the clients are first used.
 */
export function reportMetrics(meter: Meter): Metrics {
  const lifetime = new Subscription(claim(meter));
  const names = new WeakMap<Observable<Notice>, string>();

  function clientNameOf(notify: Notify): string | undefined {
    const notices$ = noticesBehind.get(notify);
    return notices$ && names.get(notices$);
  }

  const watchClient = measureClients(meter, lifetime);
  const { watchChainStream, recordCounter } = measureStreams(meter, lifetime, clientNameOf);
  const traffic = measureTraffic(meter, lifetime);
  lifetime.add(
    attachProbes({ ...traffic, watchChainStream, timeCall: measureCalls(meter, lifetime) }),
  );

  return {
    observe(client, name) {
      const label = requireText('name', name);
      if (!(client as Partial<Client> | undefined)?.notices$) {
        throw invalidArgument('observe takes a client that has notices$');
      }
      if (!names.has(client.notices$)) {
        names.set(client.notices$, label);
        watchClient(client, label);
      }
      return client;
    },
    count: (client, stream) => tap(recordCounter({ client, stream })),
    stop: () => lifetime.unsubscribe(),
  };
}
