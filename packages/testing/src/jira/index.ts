export {
  type JiraSimulator,
  type JiraSimulatorOptions,
  type SimulatedJiraIssue,
  startJiraSimulator,
} from './simulator.js';
