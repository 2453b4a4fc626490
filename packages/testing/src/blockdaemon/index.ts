export type {
  SimulatedBlockdaemonBlock,
  SimulatedBlockdaemonTx,
  SimulatedTransfer,
} from './ledger.js';
export type { BlockdaemonSubscription } from './pushes.js';
export {
  type BlockdaemonSimulator,
  type BlockdaemonSimulatorOptions,
  startBlockdaemonSimulator,
} from './simulator.js';
