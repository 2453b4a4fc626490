export { startGitHubSimulator, } from './simulator.js';
