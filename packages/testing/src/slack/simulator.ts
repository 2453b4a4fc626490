import { randomUUID } from 'node:crypto';
import type { Observable } from 'rxjs';
import { type ApiAnswer, type ApiRequest, type ApiSimulator, startJsonApi } from '../json-api.js';
import type { TestServer } from '../server.js';
import { createSocketMode } from './socket-mode.js';
import { answerHook, answerWebApi } from './web-api.js';
import { createWorkspace, type SimulatedSlackMessage, type WorkspaceOptions } from './workspace.js';

export interface SlackSimulatorOptions extends WorkspaceOptions {
  /** Makes pages shorter than clients ask for. Default 1,000. */
  readonly maxPageSize?: number | undefined;
  /** Default: a free port. */
  readonly port?: number | undefined;
}

export interface SlackSimulator extends ApiSimulator, Pick<TestServer, 'peers' | 'peers$'> {
  readonly token: string;
  readonly appToken: string;
  readonly webhookUrl: string;
  /** Everything posted so far, by any route. */
  readonly messages: readonly SimulatedSlackMessage[];
  readonly messages$: Observable<SimulatedSlackMessage>;
  /**
   * Resolves once the event is acknowledged; until then it is sent again whenever its connection
   * ends. Give the same `eventId` twice for a duplicate.
   */
  readonly sendEvent: (
    event: { readonly type: string; readonly [field: string]: unknown },
    eventId?: string,
  ) => Promise<void>;
  /** Resolves once the command is acknowledged, and rejects if no connection does that. */
  readonly sendCommand: (command: string, text?: string) => Promise<void>;
  /** Says that events are being withheld, as Slack does beyond 30,000 an hour. */
  readonly announceRateLimit: () => Promise<void>;
  /** Sends `disconnect` on every connection. They stay open until closed through `peers`. */
  readonly announceDisconnect: (reason?: string) => void;
}

const WEBHOOK_PATH = '/services/T00000001/B00000001/simulatedWebhookSecret00';
/** How many times a command's `response_url` can be used. */
const MAX_LATE_REPLIES = 5;
/** Every event and command says which workspace and app it comes from. */
const ORIGIN = {
  team_id: 'T00000001',
  api_app_id: 'A00000001',
  token: 'simulatedVerificationToken',
};

/** Slack's Web API, an incoming webhook and Socket Mode, on one loopback port. */
export async function startSlackSimulator(
  options: SlackSimulatorOptions = {},
): Promise<SlackSimulator> {
  const { maxPageSize = 1000, port } = options;
  const tokens = { token: 'xoxb-simulated', appToken: 'xapp-simulated' };
  const workspace = createWorkspace(options);
  const { newTicket, deliver, onPeer, refuse } = createSocketMode();
  /** By the path of each `response_url`. */
  const repliesLeft = new Map<string, number>();
  const socketUrl = (): string => `${server.url}/link/?ticket=${newTicket()}&app_id=A00000001`;

  function handle(request: ApiRequest): ApiAnswer {
    const path = request.url.pathname;
    if (path.startsWith('/api/')) {
      return answerWebApi(request, { ...tokens, workspace, maxPageSize, socketUrl });
    }
    if (path === WEBHOOK_PATH) return answerHook(request, 'webhook', workspace);
    const left = repliesLeft.get(path);
    if (left === undefined) return { status: 404, body: 'no_service' };
    if (left === 0) return { status: 404, body: 'used_url' };
    repliesLeft.set(path, left - 1);
    return answerHook(request, 'response_url', workspace);
  }

  async function sendCommand(command: string, text = ''): Promise<void> {
    const responsePath = `/commands/T00000001/${randomUUID()}`;
    repliesLeft.set(responsePath, MAX_LATE_REPLIES);
    const [user] = workspace.users;
    const reply = await deliver('slash_commands', {
      ...ORIGIN,
      command,
      text,
      team_domain: 'simulated',
      trigger_id: randomUUID(),
      user_id: user?.id,
      user_name: user?.name,
      response_url: api.baseUrl + responsePath,
      channel_id: workspace.homeChannel,
      channel_name: workspace.channels[0]?.name,
    });
    if (reply?.text || reply?.blocks) {
      workspace.post('acknowledgement', workspace.homeChannel, reply);
    }
  }

  const { api, server } = await startJsonApi(handle, { onPeer, refuse, port });

  return {
    ...api,
    ...tokens,
    peers: server.peers,
    peers$: server.peers$,
    webhookUrl: api.baseUrl + WEBHOOK_PATH,
    messages: workspace.messages,
    messages$: workspace.messages$.asObservable(),
    async sendEvent(event, eventId = `Ev${randomUUID()}`) {
      await deliver('events_api', { ...ORIGIN, type: 'event_callback', event_id: eventId, event });
    },
    sendCommand,
    async announceRateLimit() {
      const minute_rate_limited = Math.floor(Date.now() / 60_000) * 60;
      await deliver('events_api', { ...ORIGIN, type: 'app_rate_limited', minute_rate_limited });
    },
    announceDisconnect(reason = 'refresh_requested') {
      for (const peer of server.peers) peer.send(JSON.stringify({ type: 'disconnect', reason }));
    },
  };
}
