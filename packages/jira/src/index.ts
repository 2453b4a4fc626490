export {
  createJira,
  type Jira,
  type JiraIssue,
  type JiraOptions,
  type JiraProject,
} from './create-jira.js';
export type { JiraDeployment, NewJiraIssue } from './issue-fields.js';
