import type { Notice } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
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

function checkNames(field: string, names: unknown): string[] | undefined {
  if (names === undefined) return undefined;
  if (Array.isArray(names)) return names.map((name) => requireText(`One of ${field}`, name));
  throw invalidArgument(`${field} must be an array of names`);
}

/** Checks an issue before it is sent. A mistake found later would fail an issue that exists. */
export function issueBody(issue: NewGitHubIssue): NewGitHubIssue {
  return {
    ...issue,
    title: requireText('title', issue.title),
    labels: checkNames('labels', issue.labels),
    assignees: checkNames('assignees', issue.assignees)?.map((login) => login.replace(/^@/, '')),
  };
}

/** Without push access, GitHub leaves labels and assignees out and says nothing. */
export function reportIgnored(
  created: GitHubIssue,
  wanted: NewGitHubIssue,
  notify: (notice: Notice) => void,
): void {
  const { labels = [], assignees = [] } = wanted;
  const keptLabels = created.labels.map(({ name }) => name.toLowerCase());
  const keptLogins = created.assignees.map(({ login }) => login.toLowerCase());
  const ignored = [
    ...labels.filter((name) => !keptLabels.includes(name.toLowerCase())),
    ...assignees.filter((login) => !keptLogins.includes(login.toLowerCase())),
  ];
  if (ignored.length === 0) return;
  const message = `issue ${created.number} was made without ${ignored.join(', ')}`;
  notify({ type: 'dropped', stream: 'createIssue', message, count: ignored.length });
}
