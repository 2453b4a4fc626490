import { requireAtLeast, requireText } from '@millrace/core/provider';
import { createEvm } from '@millrace/evm';
import { createGitHub } from '@millrace/github';
import { createJira } from '@millrace/jira';
import { createSlack } from '@millrace/slack';
import { type Anvil, type Own, startAnvil } from '@millrace/support';
import {
  type FaultProxy,
  type SlackSimulator,
  startFaultProxy,
  startGitHubSimulator,
  startJiraSimulator,
  startSlackSimulator,
} from '@millrace/testing';
import { parseEther } from './ether.js';
import type { Setup } from './pipeline.js';

/** The stand-ins that a script can play with. */
export interface Local {
  chain?: { readonly node: Anvil; readonly link: FaultProxy };
  slack?: SlackSimulator;
}

/** Prefixed, so that a `GITHUB_TOKEN` meant for something else never opens a real issue. */
const PREFIX = 'ALERTS_';

const optional = (name: string): string | undefined =>
  process.env[PREFIX + name]?.trim() || undefined;

/** Any one variable marks a service as real. One that is half set up then fails, and is not simulated. */
const isReal = (service: string): boolean =>
  Object.keys(process.env).some((name) => name.startsWith(`${PREFIX}${service}_`));

/** Starts a stand-in for each service that has no variables, and gives the variables for them. */
async function startStandIns(own: Own, local: Local): Promise<Record<string, string | undefined>> {
  const variables = {};
  if (!isReal('NODE')) {
    const node = own(await startAnvil());
    local.chain = { node, link: own(await startFaultProxy({ target: node.url })) };
    Object.assign(variables, { NODE_URL: local.chain.link.url, DOWN_AFTER_MS: '2000' });
  }
  if (!isReal('SLACK')) {
    local.slack = own(await startSlackSimulator());
    const { baseUrl, token, appToken } = local.slack;
    Object.assign(variables, { SLACK_URL: baseUrl, SLACK_TOKEN: token, SLACK_APP_TOKEN: appToken });
  }
  if (!isReal('GITHUB')) {
    const { baseUrl, token, repository } = own(await startGitHubSimulator());
    Object.assign(variables, {
      GITHUB_URL: baseUrl,
      GITHUB_TOKEN: token,
      GITHUB_REPOSITORY: repository,
    });
  }
  if (!isReal('JIRA')) {
    const { baseUrl, token, email } = own(await startJiraSimulator());
    Object.assign(variables, {
      JIRA_URL: baseUrl,
      JIRA_TOKEN: token,
      JIRA_EMAIL: email,
      JIRA_PROJECT: 'OPS',
    });
  }
  return variables;
}

export async function setUp(own: Own): Promise<[Setup, Local]> {
  const local: Local = {};
  const standIns = await startStandIns(own, local);
  const get = (name: string): string | undefined => optional(name) ?? standIns[name];
  const need = (name: string): string => requireText(PREFIX + name, get(name));
  const downAfterMs = Number(get('DOWN_AFTER_MS') ?? 60_000);
  requireAtLeast(1, { [`${PREFIX}DOWN_AFTER_MS`]: downAfterMs });

  const setup: Setup = {
    eth: own(createEvm({ url: need('NODE_URL') })),
    slack: own(
      createSlack({
        baseUrl: get('SLACK_URL'),
        token: need('SLACK_TOKEN'),
        appToken: need('SLACK_APP_TOKEN'),
      }),
    ),
    github: own(createGitHub({ baseUrl: get('GITHUB_URL'), token: need('GITHUB_TOKEN') })),
    jira: own(
      createJira({
        baseUrl: need('JIRA_URL'),
        token: need('JIRA_TOKEN'),
        email: get('JIRA_EMAIL'),
      }),
    ),
    channel: (get('SLACK_CHANNEL') ?? 'alerts').replace(/^#/, ''),
    repository: need('GITHUB_REPOSITORY'),
    project: need('JIRA_PROJECT'),
    minWei: parseEther(`${PREFIX}MIN_ETH`, get('MIN_ETH') ?? '100'),
    downAfterMs,
  };
  return [setup, local];
}
