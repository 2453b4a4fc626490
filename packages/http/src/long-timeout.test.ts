import { firstValueFrom } from 'rxjs';
import { expect, it, onTestFinished } from 'vitest';
import { failureOf, type Seen, serve } from '../fixtures/http.js';

const DISPATCHER = Symbol.for('undici.globalDispatcher.1');

/** Shortens the five minutes that Node's `fetch` waits. It checks them about once a second. */
async function shortenPlatformLimits() {
  // Node makes its global dispatcher at the first use of `fetch`.
  await fetch('data:,');
  const globals = globalThis as any;
  const usual = globals[DISPATCHER];
  globals[DISPATCHER] = new usual.constructor({ headersTimeout: 1, bodyTimeout: 1 });
  onTestFinished(() => {
    globals[DISPATCHER] = usual;
  });
}

it.each(['headers', 'body'])(
  "waits for the %s beyond the platform's own limit if told to",
  async (part) => {
    await shortenPlatformLimits();
    const held: Seen[] = [];
    const { client, arrivals } = await serve((seen) => {
      held.push(seen);
      if (part === 'body') seen.response.write(' ');
      return undefined;
    });
    const http = client({ retry: false, parse: 'text' });
    const patient = firstValueFrom(http.request({ url: '/', timeoutMs: 600_000 }));
    await arrivals.count(1);
    // A later request, which keeps the platform's limit, serves as the clock.
    expect(await failureOf(http.request({ url: '/' }))).toMatchObject({ retryable: true });
    held[0]!.response.end('done');
    expect((await patient).body).toContain('done');
  },
);
