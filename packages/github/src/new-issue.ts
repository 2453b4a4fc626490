import { MillraceError } from '@millrace/core';
import { requireText } from '@millrace/core/provider';
import type { GitHubIssue } from './records.js';

export interface NewGitHubIssue {
  readonly title: string;
  /** Markdown, sent as it is: `@name` in it mentions that account. */
  readonly body?: string | undefined;
  readonly labels?: readonly string[] | undefined;
  readonly assignees?: readonly string[] | undefined;
  /** A milestone's number. */
  readonly milestone?: number | undefined;
  /** The name of an issue type. */
  readonly type?: string | undefined;
}

function namesIn(field: string, names: unknown): string[] | undefined {
  if (names === undefined) return undefined;
  if (Array.isArray(names)) return names.map((name) => requireText(`One of ${field}`, name));
  throw new MillraceError('INVALID_ARGUMENT', `${field} must be an array of names`);
}

/** Checked before it is sent: a mistake found later would fail an issue that had been made. */
export function issueBody(issue: NewGitHubIssue): NewGitHubIssue {
  return {
    ...issue,
    title: requireText('title', issue.title),
    labels: namesIn('labels', issue.labels),
    assignees: namesIn('assignees', issue.assignees)?.map((login) => login.replace(/^@/, '')),
  };
}

/** Without push access, GitHub leaves labels and assignees out and says nothing. */
export function ignoredBy(created: GitHubIssue, wanted: NewGitHubIssue): string[] {
  const { labels = [], assignees = [] } = wanted;
  const keptLabels = created.labels.map(({ name }) => name.toLowerCase());
  const keptLogins = created.assignees.map(({ login }) => login.toLowerCase());
  return [
    ...labels.filter((name) => !keptLabels.includes(name.toLowerCase())),
    ...assignees.filter((login) => !keptLogins.includes(login.toLowerCase())),
  ];
}
