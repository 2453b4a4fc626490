// GitHub's records. Fields that are not listed here are kept as they come.
import * as c from '@millrace/core/codecs';

export interface GitHubRepository {
  readonly id: number;
  readonly name: string;
  readonly full_name: string;
  readonly owner: { readonly login: string };
  readonly private: boolean;
  readonly html_url: string;
  readonly description: string | null;
  readonly [field: string]: unknown;
}

export interface GitHubIssue {
  readonly number: number;
  readonly title: string;
  readonly state: string;
  readonly html_url: string;
  readonly body: string | null;
  readonly labels: readonly { readonly name: string }[];
  readonly assignees: readonly { readonly login: string }[];
  readonly [field: string]: unknown;
}

export interface GitHubEvent {
  readonly id: string;
  /** Such as `PushEvent`. */
  readonly type: string | null;
  readonly created_at: string | null;
  readonly payload: unknown;
  readonly [field: string]: unknown;
}

const accountCodec = (): c.DirectCodec<{ login: string }> =>
  c.object('Account', { login: c.string });

export const repositoryCodec = (): c.DirectCodec<GitHubRepository> =>
  c.object<GitHubRepository>('GitHubRepository', {
    id: c.integer,
    name: c.string,
    full_name: c.string,
    owner: accountCodec(),
    private: c.boolean,
    html_url: c.string,
    description: c.nullable(c.string),
  });

export function issueCodec(): c.DirectCodec<GitHubIssue> {
  const named = c.object<{ name: string }>('Label', { name: c.string });
  // GitHub's schema allows a label to be a bare name.
  const label = c.codec('Label', (input) =>
    named.read(typeof input === 'string' ? { name: input } : input),
  );
  return c.object<GitHubIssue>('GitHubIssue', {
    number: c.integer,
    title: c.string,
    state: c.string,
    html_url: c.string,
    body: c.nullable(c.string),
    labels: c.array(label),
    assignees: c.map(c.optional(c.array(accountCodec())), (accounts = []) => accounts),
  });
}

export const eventCodec = (): c.DirectCodec<GitHubEvent> =>
  c.object<GitHubEvent>('GitHubEvent', {
    // An id that comes as a number is made a string too.
    id: c.codec('id', (input) =>
      typeof input === 'string' ? input : String(c.amount.read(input)),
    ),
    type: c.nullable(c.string),
    created_at: c.nullable(c.string),
    payload: c.unknown,
  });
