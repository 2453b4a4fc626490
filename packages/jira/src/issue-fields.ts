// Checks a new issue, and writes its fields in the form that Cloud or Data Center takes.
import { invalidArgument } from '@millrace/core/internal';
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

function toParagraph(text: string): object {
  // The line breaks are kept as parts. Empty parts are not, since a text node cannot be empty.
  const parts = text.split(/(\n)/).filter(Boolean);
  const content = parts.map((part) =>
    part === '\n' ? { type: 'hardBreak' } : { type: 'text', text: part },
  );
  return { type: 'paragraph', content };
}

/** Plain text in Atlassian Document Format, for Cloud. A blank line starts a paragraph. */
function toDocument(text: string): object {
  const paragraphs = text
    .replace(/\r\n?/g, '\n')
    .split(/\n{2,}/)
    .filter(Boolean);
  return { type: 'doc', version: 1, content: paragraphs.map(toParagraph) };
}

/** Plain text in wiki markup, for Data Center. */
function toWikiText(text: string): string {
  // Two backslashes mean a line break, so a backslash is written as an entity. The signs that make
  // links, macros, images and tables are escaped with one.
  return text.replaceAll('\\', '&#92;').replace(/[[\]{}!|]/g, '\\$&');
}

function toSummary(given: string): string {
  const summary = requireText('summary', given).replace(/\s*[\r\n]\s*/g, ' ');
  if (summary.length > MAX_SUMMARY_LENGTH) {
    throw invalidArgument(`summary is over ${MAX_SUMMARY_LENGTH} characters`);
  }
  return summary;
}

function checkLabels(labels: unknown): void {
  if (labels === undefined) return;
  if (!Array.isArray(labels)) throw invalidArgument('labels must be an array of names');
  if (labels.some((label: string) => /\s/.test(label))) {
    throw invalidArgument('A Jira label cannot hold a space');
  }
}

function toAssignee(given: string, deployment: JiraDeployment): object {
  const assignee = requireText('assignee', given);
  if (deployment === 'data-center') return { name: assignee };
  if (assignee.includes('@')) {
    const hint = 'Find it with /rest/api/3/user/search.';
    throw invalidArgument('On Cloud, assignee is an account id', hint);
  }
  return { accountId: assignee };
}

function byKey(field: string, key: string): object {
  return { key: requireText(field, key).toUpperCase() };
}

export function issueFields(issue: NewJiraIssue, deployment: JiraDeployment): object {
  const { project, description, type = 'Task', assignee, labels, parent } = issue;
  const summary = toSummary(issue.summary);
  checkLabels(labels);
  const toDescription = deployment === 'cloud' ? toDocument : toWikiText;
  return {
    project: byKey('project', project),
    issuetype: { name: requireText('type', type) },
    summary,
    labels,
    description: description ? toDescription(description) : undefined,
    assignee: assignee === undefined ? undefined : toAssignee(assignee, deployment),
    parent: parent === undefined ? undefined : byKey('parent', parent),
    ...issue.fields,
  };
}
