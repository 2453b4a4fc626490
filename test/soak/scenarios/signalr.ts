import { createSignalR } from '@millrace/signalr';
import { startSignalRSimulator } from '@millrace/testing';
import { filter, map, pairwise } from 'rxjs';
import { type Feed, QUICK, type Scenario } from '../scenario.js';
import { numberedRecords } from './numbered-records.js';

/** Two resumes in a row that bring nothing, while /ping answers, look like a refusal. */
const GIVEN_UP = 'resuming is given up';
/** A restart loses the buffer, and a garbled frame is not sent again. */
const BEYOND_RESUMING = ['restart', 'garble', GIVEN_UP];

export const signalr: Scenario = {
  name: 'signalr',
  async start() {
    const executed: number[] = [];
    const server = await startSignalRSimulator({
      keepAliveMs: 100,
      disconnectTimeoutMs: 3_600_000,
      methods: {
        Join: ([group], { join }) => join(group as string),
        Leave: ([group], { leave }) => leave(group as string),
        Negate([id]) {
          executed.push(id as number);
          return -(id as number);
        },
      },
    });
    return {
      url: server.url,
      close: server.close,
      faults: { restart: { begin: server.restart } },
      incidents$: server.steps$.pipe(
        filter(({ step }) => step === 'ping' || step === 'negotiate'),
        pairwise(),
        filter(([before, now]) => before.step === 'ping' && now.step === 'negotiate'),
        map(() => GIVEN_UP),
      ),
      connect(url) {
        const client = createSignalR({ ...QUICK, url, hub: 'Feed', pingIntervalMs: Infinity });
        const feeds = ['gold', 'silver'].map((name): Feed => {
          const subscribe = { method: 'Join', args: [name] };
          const unsubscribe = { method: 'Leave', args: [name] };
          return {
            stream: name,
            guarantee: 'recovers',
            excusedBy: BEYOND_RESUMING,
            history: 1000,
            ...numberedRecords((serial) => {
              server.push(name, [name, serial], name);
              return `${name},${serial}`;
            }),
            open: () =>
              client.stream(name, { subscribe, unsubscribe }).pipe(map((args) => args.join())),
          };
        });
        return {
          client,
          feeds,
          calls: {
            executed,
            replyTo: (id) => -id,
            request: (id, repeatable) => client.request('Negate', [id], { repeatable }),
          },
        };
      },
    };
  },
};
