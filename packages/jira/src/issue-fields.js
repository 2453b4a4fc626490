import { MillraceError, requireText } from '@millrace/core';
const MAX_SUMMARY_LENGTH = 255;
/** Atlassian Document Format, which allows no empty text node. */
function toDocument(text) {
    const paragraph = (lines) => ({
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
function toWikiText(text) {
    return text.replaceAll('\\', '&#92;').replace(/[[\]{}!|]/g, '\\$&');
}
function refuse(summary, hint) {
    throw new MillraceError('INVALID_ARGUMENT', summary, { hint });
}
export function issueFields(issue, deployment) {
    const { description, type = 'Task', labels, parent } = issue;
    const isCloud = deployment === 'cloud';
    const summary = requireText('summary', issue.summary).replace(/\s*[\r\n]\s*/g, ' ');
    const assignee = issue.assignee === undefined ? undefined : requireText('assignee', issue.assignee);
    if (summary.length > MAX_SUMMARY_LENGTH)
        refuse(`summary is over ${MAX_SUMMARY_LENGTH} characters`);
    if (labels?.some((label) => /\s/.test(label)))
        refuse('A Jira label cannot hold a space');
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
