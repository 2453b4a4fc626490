export {
  type BlockdaemonEventsSimulator,
  type BlockdaemonEventsSimulatorOptions,
  type SimulatedBlockdaemonEvent,
  startBlockdaemonEventsSimulator,
} from './simulator.js';
