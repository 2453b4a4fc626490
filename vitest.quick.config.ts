// `pnpm test:quick`: the packages' own tests, less the slowest files.
import { defineConfig } from 'vitest/config';
import complete from './vitest.config.js';

const SLOW = [
  'allium/src/{rest/rest,streams/streams}',
  'bitfinex/src/{client,recordings}',
  'blockdaemon/src/{backfill,client,faults,events/killed-app,events/reading}',
  'chain/src/schedules',
  'cli/src/{usage,connection,commands/*,events/events}',
  'evm/src/{anvil,chain-options,misbehaving,recorded-chains,simulation}',
  'evm/src/{endpoints/gateways,endpoints/pool,events/factories,proof/captures,quirks/logs}',
  'evm/src/logs/{live,pushes,shared-window}',
  'http/src/{browser,outsized}',
  'relay/src/safety',
  'signalr/src/{browser,resume,bittrex/recordings}',
  'sql/src/{server,sync-tables,values}',
];

export default defineConfig({
  test: {
    ...complete.test,
    include: ['packages/*/src/**/*.test.ts'],
    exclude: SLOW.map((files) => `packages/${files}.test.ts`),
    // Most of these tests wait on sockets, and loading each file afresh would take longer than they do.
    maxWorkers: 4,
    isolate: false,
  },
});
