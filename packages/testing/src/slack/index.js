export * from '../github/index.js';
export * from '../jira/index.js';
export { startSlackSimulator, } from './simulator.js';
