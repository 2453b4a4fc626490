export {
  type GitHubSimulator,
  type GitHubSimulatorOptions,
  type SimulatedGitHubIssue,
  startGitHubSimulator,
} from './simulator.js';
