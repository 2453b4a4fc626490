import * as c from '@millrace/core/codecs';
const accountCodec = () => c.object('Account', { login: c.string });
export const repositoryCodec = () => c.object('GitHubRepository', {
    id: c.integer,
    name: c.string,
    full_name: c.string,
    owner: accountCodec(),
    private: c.boolean,
    html_url: c.string,
    description: c.nullable(c.string),
});
export function issueCodec() {
    const named = c.object('Label', { name: c.string });
    const label = c.codec('Label', (input) => named.read(typeof input === 'string' ? { name: input } : input));
    return c.object('GitHubIssue', {
        number: c.integer,
        title: c.string,
        state: c.string,
        html_url: c.string,
        body: c.nullable(c.string),
        labels: c.array(label),
        assignees: c.map(c.optional(c.array(accountCodec())), (accounts = []) => accounts),
    });
}
export const eventCodec = () => c.object('GitHubEvent', {
    id: c.codec('id', (input) => typeof input === 'string' ? input : String(c.amount.read(input))),
    type: c.nullable(c.string),
    created_at: c.nullable(c.string),
    payload: c.unknown,
});
