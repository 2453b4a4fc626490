export {
  type BittrexSimulator,
  type BittrexSimulatorOptions,
  startBittrexSimulator,
} from './bittrex.js';
export type { HubCaller, HubMethod, ReceivedCall } from './connection.js';
export type { ReceivedStep } from './handshake.js';
export {
  type SignalRSimulator,
  type SignalRSimulatorOptions,
  startSignalRSimulator,
} from './simulator.js';
