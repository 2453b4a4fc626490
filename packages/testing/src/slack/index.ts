export {
  type SlackSimulator,
  type SlackSimulatorOptions,
  startSlackSimulator,
} from './simulator.js';
export type { SimulatedSlackMessage } from './workspace.js';
