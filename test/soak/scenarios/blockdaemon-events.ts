import { type BlockdaemonEvent, createBlockdaemonEvents } from '@millrace/blockdaemon/events';
import { startBlockdaemonEventsSimulator } from '@millrace/testing';
import { map, share, tap, timer } from 'rxjs';
import { amountOf, type Feed, QUICK, type Scenario, UNPACED } from '../scenario.js';
import { numberedRecords } from './numbered-records.js';

const MAX_BUFFERED = 50;

const balance = (serial: number) => ({
  id: `event-${serial}`,
  event_type: 'unified_confirmed_balance',
  data: {
    block_number: serial,
    block_hash: `0x${serial}`,
    address: '0xa',
    asset: 'native',
    value: amountOf(serial),
  },
});

const textOf = ({ id, data }: Pick<BlockdaemonEvent, 'id' | 'data'>): string =>
  `${id ?? ''},${typeof data.value},${String(data.value)}`;

export const blockdaemonEvents: Scenario = {
  name: 'blockdaemon-events',
  async start({ pick }) {
    const server = await startBlockdaemonEventsSimulator({
      // The vendor's client and a third party's disagree on this.
      maxUnacknowledged: pick([1, 100]),
      maxBufferCount: MAX_BUFFERED,
    });
    const events = numberedRecords((serial) => {
      server.send(balance(serial));
      return textOf(balance(serial));
    });
    const finished = new Set<string | undefined>();
    const premature: string[] = [];
    server.acks$.subscribe((id) => {
      if (!finished.has(id)) premature.push(id);
    });

    return {
      url: server.baseUrl,
      faults: {
        redelivery: { begin: () => server.send(balance(events.sent().length)) },
        overflow: {
          // Events are not numbered, so if the link loses the server's one report, no client can tell.
          runsAlone: true,
          begin() {
            for (let count = 0; count < MAX_BUFFERED + 10; count++) events.send();
          },
        },
      },
      async close() {
        await server.close();
        if (premature.length) throw new Error(`Acknowledged but not handled: ${premature.join()}`);
      },
      connect(baseUrl) {
        const { apiKey, target } = server;
        const client = createBlockdaemonEvents({
          ...QUICK,
          apiKey,
          target,
          baseUrl,
          http: { rate: UNPACED },
        });
        // An event that does not fit its type is acknowledged once a gap has named it.
        client.notices$.subscribe(({ type, message }) => {
          if (type === 'gap') finished.add(/event-\d+/.exec(message)?.[0]);
        });
        const handle = ({ id }: BlockdaemonEvent) => timer(1).pipe(tap(() => finished.add(id)));
        // Readers of a target split its events, so the subscribers share one.
        const handled$ = client.consume(handle).pipe(map(textOf), share());
        const feed: Feed = {
          ...events,
          stream: 'events',
          guarantee: 'unordered',
          open: () => handled$,
        };
        return { client, feeds: [feed] };
      },
    };
  },
};
