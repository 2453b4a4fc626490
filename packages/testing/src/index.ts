export { type FaultProxy, type FaultProxyOptions, startFaultProxy } from './fault-proxy.js';
export {
  type Peer,
  type Refusal,
  type ServerOptions,
  startServer,
  type TestServer,
} from './server.js';
export * from './allium/index.js';
export * from './blockdaemon/index.js';
export * from './blockdaemon-events/index.js';
export * from './recording/index.js';
export * from './exchanges/index.js';
export * from './kdb/index.js';
export * from './slack/index.js';
export * from './signalr/index.js';
export * from './github/index.js';
export * from './jira/index.js';
export type { ApiAnswer, ApiRequest, ApiSimulator } from './json-api.js';
