import { createAllium } from '@millrace/allium';
import * as c from '@millrace/core/codecs';
import { startAlliumSimulator } from '@millrace/testing';
import { map } from 'rxjs';
import { amountOf, type Feed, QUICK, type Scenario } from '../scenario.js';
import { numberedRecords } from './numbered-records.js';

const TOPIC = 'ethereum.payments';
const codec = c.object<{ amount: bigint }>('Payment', { amount: c.amount });

export const alliumStreams: Scenario = {
  name: 'allium-streams',
  async start() {
    const server = await startAlliumSimulator();
    const blocks = numberedRecords(() => String(server.mine()));
    const payments = numberedRecords((serial) => {
      server.publish(TOPIC, { to: 'another', amount: 0 });
      server.publish(TOPIC, { to: 'me', amount: amountOf(serial) });
      return String(amountOf(serial));
    });
    return {
      url: server.baseUrl,
      close: server.close,
      connect(baseUrl) {
        const client = createAllium({ ...QUICK, baseUrl, apiKey: server.apiKey });
        const filter = { field: 'to', operator: '=', value: 'me' } as const;
        const feeds: Feed[] = [
          {
            ...blocks,
            stream: 'ethereum.blocks',
            guarantee: 'reports',
            open: () => client.blocks$.pipe(map(({ number }) => String(number))),
          },
          {
            ...payments,
            stream: TOPIC,
            guarantee: 'reports',
            open: () =>
              client.stream(TOPIC, { filter, codec }).pipe(map(({ amount }) => String(amount))),
          },
        ];
        return { client, feeds };
      },
    };
  },
};

export const alliumRequests: Scenario = {
  name: 'allium-requests',
  async start(random) {
    const executed: number[] = [];
    const server = await startAlliumSimulator({
      async onCall({ body }) {
        const { id } = body as { id: number };
        executed.push(id);
        // Lets replies overtake each other.
        for (let turn = random.below(20); turn > 0; turn--) await new Promise(setImmediate);
        return amountOf(id);
      },
    });
    return {
      url: server.baseUrl,
      close: server.close,
      connect(baseUrl) {
        const client = createAllium({ ...QUICK, baseUrl, apiKey: server.apiKey, maxInFlight: 4 });
        const call = { method: 'POST', path: '/api/v1/soak' } as const;
        return {
          client,
          calls: {
            executed,
            replyTo: amountOf,
            request: (id, repeatable) => client.request({ ...call, body: { id }, repeatable }),
          },
        };
      },
    };
  },
};
