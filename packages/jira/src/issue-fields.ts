import { MillraceError } from '@millrace/core';
import { requireText } from '@millrace/core/provider';

export type JiraDeployment = 'cloud' | 'data-center';

export interface NewJiraIssue {
  /** The project's key, such as `OPS`. */
  readonly project: string;
  /** One line of up to 255 characters. Line breaks become spaces. */
  readonly summary: string;
  /** Plain text: nothing in it can mention anyone, label a link or run a macro. */
  readonly description?: string | undefined;
  /** The name of an issue type. Default `Task`. */
  readonly type?: string | undefined;
  /** An account id on Cloud, and a user name on Data Center. Default: the project's choice. */
  readonly assignee?: string | undefined;
  readonly labels?: readonly string[] | undefined;
  /** The key of the issue that a subtask belongs to. */
  readonly parent?: string | undefined;
  /** More fields, sent as they are and in place of any of the same name. */
  readonly fields?: Readonly<Record<string, unknown>> | undefined;
}

const MAX_SUMMARY_LENGTH = 255;

/** Atlassian Document Format, which allows no empty text node. */
function toDocument(text: string): object {
  const paragraph = (lines: string): object => ({
    type: 'paragraph',
    content: lines
      .split(/(\n)/)
      .filter(Boolean)
      .map((part) => (part === '\n' ? { type: 'hardBreak' } : { type: 'text', text: part })),
  });
  const content = text
    .replace(/\r\n?/g, '\n')
    .split(/\n{2,}/)
    .filter(Boolean)
    .map(paragraph);
  return { type: 'doc', version: 1, content };
}

/** A backslash cannot escape itself in wiki markup, where two of them break the line. */
function toWikiText(text: string): string {
  return text.replaceAll('\\', '&#92;').replace(/[[\]{}!|]/g, '\\$&');
}

function refuse(summary: string, hint?: string): never {
  throw new MillraceError('INVALID_ARGUMENT', summary, { hint });
}

export function issueFields(issue: NewJiraIssue, deployment: JiraDeployment): object {
  const { description, type = 'Task', labels, parent } = issue;
  const isCloud = deployment === 'cloud';
  const summary = requireText('summary', issue.summary).replace(/\s*[\r\n]\s*/g, ' ');
  const assignee =
    issue.assignee === undefined ? undefined : requireText('assignee', issue.assignee);
  if (summary.length > MAX_SUMMARY_LENGTH)
    refuse(`summary is over ${MAX_SUMMARY_LENGTH} characters`);
  if (labels !== undefined && !Array.isArray(labels)) refuse('labels must be an array of names');
  if (issue.labels?.some((label) => /\s/.test(label))) refuse('A Jira label cannot hold a space');
  if (isCloud && assignee?.includes('@')) {
    refuse('On Cloud, assignee is an account id', 'Find it with /rest/api/3/user/search.');
  }
  return {
    project: { key: requireText('project', issue.project).toUpperCase() },
    issuetype: { name: requireText('type', type) },
    summary,
    labels,
    description: description ? (isCloud ? toDocument : toWikiText)(description) : undefined,
    assignee: assignee && (isCloud ? { accountId: assignee } : { name: assignee }),
    parent: parent === undefined ? undefined : { key: requireText('parent', parent).toUpperCase() },
    ...issue.fields,
  };
}
