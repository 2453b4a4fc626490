export type { Where } from '../where.js';
export { createRelayClient } from './create-relay-client.js';
export type {
  RelayClient,
  RelayClientOptions,
  RelayRequestOptions,
  RelayStreamOptions,
} from './types.js';
