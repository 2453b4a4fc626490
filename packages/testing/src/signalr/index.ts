export {
  type BittrexSimulator,
  type BittrexSimulatorOptions,
  startBittrexSimulator,
} from './bittrex.js';
export type { HubCaller, HubMethod, ReceivedCall } from './caller.js';
export {
  type ReceivedStep,
  type SignalRSimulator,
  type SignalRSimulatorOptions,
  startSignalRSimulator,
} from './simulator.js';
