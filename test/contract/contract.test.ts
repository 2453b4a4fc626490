import { vi } from 'vitest';
import { describeContract } from './clauses.fixture.js';
import * as allium from './clients/allium.fixture.js';
import * as chains from './clients/chains.fixture.js';
import * as exchanges from './clients/exchanges.fixture.js';
import * as kdb from './clients/kdb.fixture.js';
import * as sockets from './clients/sockets.fixture.js';
import * as web from './clients/web.fixture.js';
import { tolerateObserverErrors } from './stage.fixture.js';

// Most of a test's time goes on waiting for ticks.
vi.setConfig({ maxConcurrency: 12 });
// Each anvil that is running listens for the end of this process.
process.setMaxListeners(30);
tolerateObserverErrors();

for (const entries of [sockets, chains, allium, exchanges, kdb, web]) {
  Object.values(entries).forEach(describeContract);
}
