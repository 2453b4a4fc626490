import { createGitHub } from '@millrace/github';
import { createHttp } from '@millrace/http';
import { createJira } from '@millrace/jira';
import { createSlack, createSlackWebhook } from '@millrace/slack';
import {
  startGitHubSimulator,
  startJiraSimulator,
  startServer,
  startSlackSimulator,
} from '@millrace/testing';
import { firstValueFrom, noop } from 'rxjs';
import { contract, UNPACED } from '../contract.fixture.js';

export const http = contract({
  name: 'http',
  async start() {
    let count = 0;
    const server = await startServer({
      onRequest({ url }, response) {
        const link = url === '/pages' && { link: '</last>; rel="next"' };
        response.writeHead(200, { 'content-type': 'application/json', ...link });
        response.end(String(++count));
      },
    });
    return { url: server.baseUrl, close: server.close };
  },
  connect: (baseUrl) => createHttp({ baseUrl }),
  streams: { poll: (it) => it.poll({ url: '/count' }, { intervalMs: 20 }) },
  requests: {
    request: (it) => it.request({ url: '/count' }),
    paginate: (it) => it.paginate({ url: '/pages' }),
  },
});

export const github = contract({
  name: 'github',
  async start() {
    const server = await startGitHubSimulator({ pollIntervalMs: 0 });
    const client = createGitHub(server);
    await firstValueFrom(client.createIssue(server.repository, { title: 'First' }));
    client.close();
    return { ...server, url: server.baseUrl, tick: () => server.addEvent('PushEvent') };
  },
  connect: (baseUrl, { token }) => createGitHub({ baseUrl, token }),
  streams: { events: (it, { repository }) => it.events(repository, { intervalMs: 20 }) },
  requests: {
    request: (it, { repository }) => it.request({ url: `/repos/${repository}` }),
    list: (it, { repository }) => it.list(`/repos/${repository}/issues`),
    repository: (it, { repository }) => it.repository(repository),
    issues: (it, { repository }) => it.issues(repository),
    createIssue: (it, { repository }) => it.createIssue(repository, { title: 'Another' }),
  },
});

export const jira = contract({
  name: 'jira',
  async start() {
    const server = await startJiraSimulator({ projects: ['OPS'] });
    return { ...server, url: server.baseUrl };
  },
  connect: (baseUrl, { email, token }) => createJira({ baseUrl, email, token }),
  requests: {
    request: (it) => it.request({ url: '/rest/api/2/project' }),
    projects: (it) => it.projects(),
    createIssue: (it) => it.createIssue({ project: 'OPS', type: 'Task', summary: 'Another' }),
  },
});

async function startSlack() {
  const server = await startSlackSimulator({ postRate: UNPACED, channels: ['general'] });
  const client = createSlack(server);
  const { id: userId } = await firstValueFrom(client.users());
  client.close();
  function tick() {
    if (!server.peers.size) return;
    server.sendEvent({ type: 'message' }).catch(noop);
    server.sendCommand('/status').catch(noop);
  }
  return { ...server, url: server.baseUrl, tick, userId };
}

export const slack = contract({
  name: 'slack',
  start: startSlack,
  connect: (baseUrl, { token, appToken }) =>
    createSlack({ baseUrl, token, appToken, postRate: UNPACED }),
  streams: { events$: (it) => it.events$, commands$: (it) => it.commands$ },
  requests: {
    request: (it) => it.request('users.list'),
    users: (it) => it.users(),
    user: (it, { userId }) => it.user(userId),
    channels: (it) => it.channels(),
    channel: (it) => it.channel('general'),
    post: (it) => it.post({ channel: 'general', text: 'Hello' }),
  },
  operators: { postAlerts: (it) => it.postAlerts({ channel: 'general', format: String }) },
});

export const slackWebhook = contract({
  name: 'slack webhook',
  start: startSlack,
  connect: (url, { baseUrl, webhookUrl }) =>
    createSlackWebhook({ url: webhookUrl.replace(baseUrl, url), postRate: UNPACED }),
  requests: { post: (it) => it.post('Hello') },
  operators: { postAlerts: (it) => it.postAlerts({ format: String }) },
});
