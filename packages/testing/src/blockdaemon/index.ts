export type {
  SimulatedBlockdaemonBlock,
  SimulatedBlockdaemonTx,
  SimulatedTransfer,
} from './chain.js';
export type { BlockdaemonSubscription } from './socket.js';
export {
  type BlockdaemonSimulator,
  type BlockdaemonSimulatorOptions,
  startBlockdaemonSimulator,
} from './simulator.js';
