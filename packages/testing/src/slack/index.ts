export * from '../github/index.js';
export * from '../jira/index.js';
export type { ApiAnswer, ApiRequest, ApiSimulator } from '../json-api.js';
export {
  type SlackSimulator,
  type SlackSimulatorOptions,
  startSlackSimulator,
} from './simulator.js';
export type { SimulatedSlackMessage } from './workspace.js';
