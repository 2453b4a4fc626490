import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { startAnvil, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import {
  startFaultProxy,
  startGitHubSimulator,
  startJiraSimulator,
  startSlackSimulator,
} from '@millrace/testing';
import { fromEvent, merge, takeUntil } from 'rxjs';
import { expect, it } from 'vitest';

/** Runs the example with these variables and no others, so that it can reach no real service. */
function start(variables: Record<string, string> = {}) {
  const env = Object.fromEntries(
    Object.entries(variables).map(([name, value]) => [`ALERTS_${name}`, value]),
  );
  const child = spawn(process.execPath, ['--import', 'tsx', join(import.meta.dirname, 'main.ts')], {
    env,
  });
  const exited = once(child, 'close').then(([code]) => code);
  const stop = () => {
    child.kill();
    return exited;
  };
  owned({ close: stop });
  const outputs = [child.stdout, child.stderr].map((output) =>
    fromEvent(createInterface(output), 'line', String),
  );
  const lines = watch(merge(...outputs).pipe(takeUntil(exited)));
  const printed = (pattern: RegExp) => lines.until((all) => all.some((line) => pattern.test(line)));
  return { lines: lines.values, exited, stop, printed };
}

it('plays its story against local stand-ins, and exits unaided', async () => {
  const { lines, exited } = start();
  expect(await exited, lines.join('\n')).toBe(0);
  const matching = (pattern: RegExp) => lines.filter((line) => pattern.test(line));
  expect(matching(/Slack shows/)).toEqual([
    expect.stringMatching(/: 200\.000000000000000001 ETH from 0x\w{40} to 0x\w{40} in block 2 /),
    expect.stringContaining('The feed is up'),
    expect.stringContaining('The feed is down'),
    expect.stringMatching(/: 300 ETH .* in block 3 /),
  ]);
  expect(matching(/Opened/).sort()).toEqual([
    expect.stringMatching(/GitHub issue .*\/acme\/ops\/issues\/1$/),
    '  Opened Jira issue OPS-1',
  ]);
});

it('uses the services that its variables name', async () => {
  const node = owned(await startAnvil());
  const link = owned(await startFaultProxy({ target: node.url }));
  const slack = owned(await startSlackSimulator({ channels: ['general', 'whales'] }));
  const github = owned(await startGitHubSimulator({ repository: 'acme/feeds' }));
  const jira = owned(await startJiraSimulator({ deployment: 'data-center', projects: ['NOC'] }));
  const messages = watch(slack.messages$);
  const peers = watch(slack.peers$);
  const { stop, printed } = start({
    NODE_URL: link.url,
    MIN_ETH: '1.5',
    DOWN_AFTER_MS: '1500',
    SLACK_URL: slack.baseUrl,
    SLACK_TOKEN: slack.token,
    SLACK_APP_TOKEN: slack.appToken,
    SLACK_CHANNEL: '#whales',
    GITHUB_URL: github.baseUrl,
    GITHUB_TOKEN: github.token,
    GITHUB_REPOSITORY: 'acme/feeds',
    JIRA_URL: jira.baseUrl,
    JIRA_TOKEN: `${jira.token}\n`,
    JIRA_PROJECT: 'noc',
  });
  const [from, to] = await node.rpc<string[]>('eth_accounts');
  const pay = (wei: bigint) =>
    node
      .rpc<any>('eth_sendTransactionSync', { from, to, value: `0x${wei.toString(16)}` })
      .then(({ transactionHash }) => transactionHash);
  const limit = 15n * 10n ** 17n;

  await printed(/Watching/);
  await peers.count(1);
  await pay(limit - 1n);
  const first = await pay(limit);
  await messages.count(1);

  link.refuse();
  await printed(/Opened GitHub/);
  await printed(/Opened Jira/);
  await slack.sendCommand('/other');
  await slack.sendCommand('/status');
  const missed = await pay(limit * 2n);
  link.restore();
  await messages.count(3);

  await node.rpc('anvil_reorg', 1, []);
  await node.rpc('evm_mine');
  await messages.count(4);
  expect(await stop()).toBe(0);

  const transfer = (amount: string, block: number, hash: string) =>
    `${amount} ETH from ${from} to ${to} in block ${block} (${hash})`;
  const posted = { channel: 'C00000002', username: 'millrace', icon_emoji: ':whale:' };
  expect(slack.messages).toMatchObject([
    { ...posted, text: transfer('1.5', 2, first) },
    { via: 'acknowledgement', text: expect.stringMatching(/^The feed is down, at block [12]\./) },
    { ...posted, text: transfer('3', 3, missed) },
    { ...posted, text: `Undone by a reorg: ${transfer('3', 3, missed)}` },
  ]);
  const title = expect.stringMatching(/^The chain feed has been down since \d{4}-/);
  expect(github.issues).toMatchObject([{ title, labels: [{ name: 'outage' }] }]);
  expect(jira.issues).toMatchObject([
    { key: 'NOC-1', fields: { summary: title, labels: ['outage'] } },
  ]);
});

it('names the variable that a half set-up service lacks', async () => {
  const { lines, exited } = start({ JIRA_TOKEN: 'secret' });
  expect(await exited).toBe(1);
  expect(lines).toEqual([expect.stringMatching(/^ALERTS_JIRA_URL is missing/)]);
});
