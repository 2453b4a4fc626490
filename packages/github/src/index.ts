export {
  createGitHub,
  type GitHub,
  type GitHubOptions,
  type NewGitHubIssue,
} from './create-github.js';
export type { GitHubEventOptions } from './events.js';
export type { GitHubEvent, GitHubIssue, GitHubRepository } from './records.js';
