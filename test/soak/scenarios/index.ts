import type { Scenario } from '../scenario.js';
import { alliumRequests, alliumStreams } from './allium.js';
import { blockdaemon } from './blockdaemon.js';
import { blockdaemonEvents } from './blockdaemon-events.js';
import { core } from './core.js';
import { evm } from './evm.js';
import { bitfinex, bittrex, coinbase } from './exchanges.js';
import { kdbFeed, kdbPublish, kdbTcp, kdbWebSocket } from './kdb.js';
import { relay } from './relay.js';
import { signalr } from './signalr.js';
import { slack } from './slack.js';

export const SCENARIOS: readonly Scenario[] = [
  core,
  evm,
  alliumStreams,
  alliumRequests,
  blockdaemon,
  bitfinex,
  coinbase,
  signalr,
  bittrex,
  kdbTcp,
  kdbPublish,
  kdbWebSocket('binary'),
  kdbWebSocket('json'),
  kdbFeed,
  slack,
  relay,
  blockdaemonEvents,
];
