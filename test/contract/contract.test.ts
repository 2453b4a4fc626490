import { vi } from 'vitest';
import { describeContract } from './fixtures/clauses.js';
import * as allium from './fixtures/clients/allium.js';
import * as chains from './fixtures/clients/chains.js';
import * as exchanges from './fixtures/clients/exchanges.js';
import * as kdb from './fixtures/clients/kdb.js';
import * as sockets from './fixtures/clients/sockets.js';
import * as web from './fixtures/clients/web.js';
import { tolerateObserverErrors } from './fixtures/stage.js';

// Most of a test's time goes on waiting for ticks.
vi.setConfig({ maxConcurrency: 12 });
// Each anvil that is running listens for the end of this process.
process.setMaxListeners(30);
tolerateObserverErrors();

for (const entries of [sockets, chains, allium, exchanges, kdb, web]) {
  Object.values(entries).forEach(describeContract);
}
