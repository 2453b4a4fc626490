import { createSlack } from '@millrace/slack';
import { type Peer, startSlackSimulator } from '@millrace/testing';
import { lastValueFrom, map } from 'rxjs';
import { type Feed, QUICK, type Scenario } from '../scenario.js';
import { numberedRecords } from './numbered-records.js';

/** The simulator hands out its own address for the socket, which would go around the faults. */
const redirecting =
  (from: string, to: string): typeof fetch =>
  async (input, init) => {
    const response = await fetch(input, init);
    const body = (await response.text()).replace(new URL(from).host, new URL(to).host);
    return new Response(body, {
      status: response.status,
      headers: { 'content-type': 'application/json' },
    });
  };

/** Waits for the close, since until then the simulator gives the peer commands that it cannot send. */
function hangUp(peer: Peer): Promise<unknown> {
  peer.close();
  return lastValueFrom(peer.text$, { defaultValue: '' });
}

export const slack: Scenario = {
  name: 'slack',
  async start() {
    const server = await startSlackSimulator();
    const retired: Peer[] = [];
    const sendEvent = (id: string): void => void server.sendEvent({ type: 'message' }, id);
    const events = numberedRecords((serial) => {
      sendEvent(`Ev${serial}`);
      return `Ev${serial}`;
    });
    const commands = numberedRecords((serial) => {
      server.sendCommand('/soak', String(serial)).catch(() => undefined);
      return String(serial);
    });
    return {
      url: server.baseUrl,
      close: server.close,
      faults: {
        refresh: {
          begin() {
            retired.push(...server.peers);
            server.announceDisconnect();
          },
          end: () => Promise.all(retired.splice(0).map(hangUp)),
        },
        redelivery: { begin: () => sendEvent(`Ev${events.sent().length}`) },
      },
      connect(baseUrl) {
        const http = { fetch: redirecting(server.baseUrl, baseUrl) };
        const client = createSlack({ ...QUICK, baseUrl, http, appToken: server.appToken });
        // Slack spreads deliveries over its connections and sends some again, so it has no order.
        const shared = { stream: 'socket-mode', guarantee: 'unordered' } as const;
        const feeds: Feed[] = [
          {
            ...shared,
            ...events,
            label: 'events',
            open: () => client.events$.pipe(map(({ event_id }) => event_id)),
          },
          {
            ...shared,
            ...commands,
            label: 'commands',
            open: () => client.commands$.pipe(map(({ text }) => text)),
          },
        ];
        return { client, feeds };
      },
    };
  },
};
