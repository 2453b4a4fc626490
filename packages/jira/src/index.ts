export { createJira, type Jira, type JiraIssue, type JiraOptions } from './create-jira.js';
export type { JiraDeployment, NewJiraIssue } from './issue-fields.js';
export type { JiraProject } from './projects.js';
