export { type FaultProxy, type FaultProxyOptions, startFaultProxy } from './fault-proxy.js';
export {
  type Peer,
  type Refusal,
  type ServerOptions,
  startServer,
  type TestServer,
} from './server.js';
