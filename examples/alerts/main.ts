import { once } from 'node:events';
import { MillraceError } from '@millrace/core';
import { type Own, withResources } from '@millrace/support';
import { filter, firstValueFrom, lastValueFrom, merge, share, tap } from 'rxjs';
import { formatEther } from './ether.js';
import { runAlerts, type Setup } from './pipeline.js';
import { setUp } from './setup.js';
import { playDemo } from './demo.js';

/** Finds a wrong token or name now, and not during the outage that needs it. */
async function checkTrackers({ github, jira, repository, project }: Setup): Promise<void> {
  await firstValueFrom(github.repository(repository));
  const key = project.toUpperCase();
  const found$ = jira.projects().pipe(filter((listed) => listed.key === key));
  if (await firstValueFrom(found$, { defaultValue: undefined })) return;
  throw new MillraceError('INVALID_ARGUMENT', `Jira lists no project ${key}`);
}

async function run(own: Own): Promise<void> {
  const [setup, local] = await setUp(own);
  const { eth, slack, github, minWei } = setup;
  local.slack?.messages$.subscribe(({ text }) => console.log(`  Slack shows: ${text}`));
  merge(eth.notices$, slack.notices$, github.notices$)
    .pipe(filter(({ type }) => type !== 'progress'))
    .subscribe(({ stream, message }) => console.log(`  ${stream}: ${message}`));

  await checkTrackers(setup);
  const head = await firstValueFrom(eth.request('eth_blockNumber'));
  const done$ = runAlerts(setup, head).pipe(
    tap((line) => console.log(`  ${line}`)),
    share(),
  );
  console.log(`Watching for transfers of ${formatEther(minWei)} ETH or more.`);
  const running = lastValueFrom(done$, { defaultValue: undefined });
  if (local.chain) await Promise.race([running, playDemo(setup, local.chain, local.slack, done$)]);
  // With a real node or workspace, there is more to come.
  if (!local.chain || !local.slack) await running;
}

const stopped = Promise.race(['SIGINT', 'SIGTERM'].map((signal) => once(process, signal)));
try {
  await withResources((own) => Promise.race([stopped, run(own)]));
} catch (error) {
  console.error(error instanceof MillraceError ? error.message : error);
  process.exitCode = 1;
}
