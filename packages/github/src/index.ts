export { createGitHub, type GitHub, type GitHubOptions } from './create-github.js';
export type { GitHubEventOptions } from './events.js';
export type { NewGitHubIssue } from './new-issue.js';
export type { GitHubEvent, GitHubIssue, GitHubRepository } from './records.js';
