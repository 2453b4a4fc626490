import { expect, it } from 'vitest';
import { budgetOf, measure, measured } from './sizes.js';

it.for(measured)('keeps the browser bundle of %s within its budget', async (name) => {
  const { gzippedKb, files } = await measure(name);
  expect(files.map(([path]) => path)).toContainEqual(expect.stringMatching(/^packages\//));
  expect(gzippedKb, 'Shrink it, or change its budget in sizes.ts').toBeLessThanOrEqual(
    budgetOf(name),
  );
});

/** The entry points that exist to bring fp-ts, io-ts or OpenTelemetry. `codecs` exports `toIoTs`. */
const INTEGRATIONS = /\/(fp|io-ts|otel|codecs)$/;
const INTEGRATION_CODE =
  /node_modules\/(fp-ts|io-ts|@opentelemetry)\/|\/otel\/|io-ts\.ts$|\/fp\.ts$/;

it.for(measured)(
  'puts fp-ts, io-ts and OpenTelemetry in %s only if it is for them',
  async (name) => {
    const { files } = await measure(name);
    const hasIntegration = files.some(([path]) => INTEGRATION_CODE.test(path));
    expect(hasIntegration).toBe(INTEGRATIONS.test(name));
  },
);
