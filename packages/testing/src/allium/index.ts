export type { SimulatedAlliumCall } from './rest.js';
export {
  type AlliumSimulator,
  type AlliumSimulatorOptions,
  startAlliumSimulator,
} from './simulator.js';
export type { SimulatedAlliumStream } from './streams.js';
