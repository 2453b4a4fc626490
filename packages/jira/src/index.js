export { createJira, } from './create-jira.js';
