import { createSocket } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { startServer } from '@millrace/testing';
import { map } from 'rxjs';
import { amountOf, QUICK, type Scenario } from '../scenario.js';
import { numberedRecords } from './numbered-records.js';

const codec = c.object<{ amount: bigint }>('Record', { amount: c.amount });

export const core: Scenario = {
  name: 'core',
  async start() {
    const server = await startServer();
    const truth = numberedRecords((serial) => {
      for (const { send } of server.peers) send(`{"amount":${String(amountOf(serial))}}`);
      return String(amountOf(serial));
    });
    return {
      url: server.url,
      close: server.close,
      connect(url) {
        const client = createSocket({ ...QUICK, url, codec });
        const texts$ = client.messages$.pipe(map(({ amount }) => String(amount)));
        return {
          client,
          feeds: [{ ...truth, stream: 'messages', guarantee: 'reports', open: () => texts$ }],
        };
      },
    };
  },
};
