import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import {
  type AlliumSimulatorOptions,
  startAlliumSimulator,
  startFaultProxy,
} from '@millrace/testing';
import { type AlliumOptions, createAllium } from './index.js';

/** A client behind a fault proxy in front of the simulator. */
export async function setUp(
  server: AlliumSimulatorOptions = {},
  client: Partial<AlliumOptions<'ethereum'>> = {},
) {
  const simulator = owned(await startAlliumSimulator(server));
  const proxy = owned(await startFaultProxy({ target: simulator.baseUrl }));
  const retry = { initialDelayMs: 5, maxDelayMs: 20 };
  const allium = owned(
    createAllium({ apiKey: simulator.apiKey, baseUrl: proxy.url, retry, ...client }),
  );
  /** Resolves once the only stream connection is a new one, and has started. */
  async function replaced(act: () => void) {
    const old = simulator.streams();
    act();
    const [stream] = await simulator.until(
      ([first, second]) => first?.running && !second && !old.includes(first),
    );
    return stream!;
  }
  const notices = watch(allium.notices$);
  return { simulator, proxy, allium, replaced, notices, calls: watch(simulator.calls$) };
}
