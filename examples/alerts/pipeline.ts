import type { MillraceError, Status } from '@millrace/core';
import type { Evm, EvmTransaction } from '@millrace/evm';
import type { GitHub } from '@millrace/github';
import type { Jira } from '@millrace/jira';
import type { Slack } from '@millrace/slack';
import {
  catchError,
  combineLatest,
  filter,
  map,
  merge,
  mergeMap,
  type Observable,
  of,
  type OperatorFunction,
  shareReplay,
  startWith,
  withLatestFrom,
} from 'rxjs';
import { formatEther } from './ether.js';
import { outagesOf } from './outages.js';

export interface Setup {
  readonly eth: Evm;
  readonly slack: Slack;
  readonly github: GitHub;
  readonly jira: Jira;
  readonly channel: string;
  readonly repository: string;
  readonly project: string;
  readonly minWei: bigint;
  readonly downAfterMs: number;
}

function describeTransfer({
  value,
  from,
  to,
  blockNumber,
  hash,
  reverted,
}: EvmTransaction): string {
  const transfer = `${formatEther(value)} ETH from ${from} to ${to ?? 'a new contract'}`;
  return `${reverted ? 'Undone by a reorg: ' : ''}${transfer} in block ${blockNumber} (${hash})`;
}

function describeFeed(status: Status, height: number): string {
  const reason = 'error' in status ? ` ${status.error.message}` : '';
  return `The feed is ${status.state === 'open' ? 'up' : 'down'}, at block ${height}.${reason}`;
}

/** Turns a failure into a line, so that it does not take the other jobs down with it. */
const orSay = (what: string): OperatorFunction<string, string> =>
  catchError((error: MillraceError) => of(`${what}: ${error.message}`));

/** Does the three jobs for the blocks after `head`, and emits a line for each thing it has done. */
export function runAlerts(setup: Setup, head: number): Observable<string> {
  const { eth, slack, github, jira, channel, repository, project, minWei, downAfterMs } = setup;

  const height$ = eth.blocks({ from: head + 1 }).pipe(
    map(({ number, reverted }) => (reverted ? number - 1 : number)),
    startWith(head),
  );
  const feed$ = combineLatest([eth.status$, height$], describeFeed).pipe(
    shareReplay({ bufferSize: 1, refCount: true }),
  );

  const answers$ = slack.commands$.pipe(
    filter(({ command }) => command === '/status'),
    withLatestFrom(feed$),
    mergeMap(([command, feed]) =>
      command.reply(feed).pipe(
        map(() => 'Answered /status'),
        orSay('Could not answer /status'),
      ),
    ),
  );

  function openTickets(since: Date, feed: string): Observable<string> {
    const title = `The chain feed has been down since ${since.toISOString()}`;
    const labels = ['outage'];
    // As a code block, where nothing that the node said can mention anyone.
    const body = feed.replace(/^/gm, '    ');
    return merge(
      github.createIssue(repository, { title, body, labels }).pipe(
        map(({ html_url }) => `Opened GitHub issue ${html_url}`),
        orSay('Could not open a GitHub issue'),
      ),
      jira.createIssue({ project, summary: title, description: feed, type: 'Bug', labels }).pipe(
        map(({ key }) => `Opened Jira issue ${key}`),
        orSay('Could not open a Jira issue'),
      ),
    );
  }

  const tickets$ = outagesOf(eth.status$, downAfterMs).pipe(
    withLatestFrom(feed$),
    mergeMap(([since, feed]) => openTickets(since, feed)),
  );

  const posts$ = eth.txs({ from: head + 1 }).pipe(
    filter(({ value }) => value >= minWei),
    slack.postAlerts({
      channel,
      format: describeTransfer,
      username: 'millrace',
      iconEmoji: 'whale',
    }),
    map(
      ({ count, error }) => `${error ? 'May not have posted' : 'Posted'} ${count} to #${channel}`,
    ),
  );

  return merge(posts$, answers$, tickets$);
}
