export { startJiraSimulator, } from './simulator.js';
