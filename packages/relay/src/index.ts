export {
  defineRequest,
  defineStream,
  type RelayDefinition,
  type RequestDefinition,
  type StreamDefinition,
  type Upstream,
} from './definition.js';
export { attachRelay, type HttpServer } from './server/attach.js';
export type {
  ConnectionRequest,
  ListenOptions,
  Relay,
  RelayLimits,
  RelayOptions,
  RelayStats,
} from './server/options.js';
export { type ListeningRelay, startRelay } from './server/start.js';
