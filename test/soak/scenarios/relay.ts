import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Notice, Status } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { attachRelay, defineRequest, type Relay } from '@millrace/relay';
import { createRelayClient } from '@millrace/relay/client';
import { BehaviorSubject, map, Subject } from 'rxjs';
import { amountOf, type Feed, QUICK, type Scenario } from '../scenario.js';

interface Payment {
  readonly to: string;
  readonly amount: bigint;
}

const MAX_REPLAY_RECORDS = 200;
/** Replay covers time away, so a frame spoiled on a link that stays up is a gap too. */
const BEYOND_REPLAY = ['restart', 'flood', 'upstream gap', 'garble'];

const textOf = ({ to, amount }: Payment): string => `${to},${typeof amount},${String(amount)}`;

export const relay: Scenario = {
  name: 'relay',
  async start() {
    const payments$ = new Subject<Payment>();
    const notices$ = new Subject<Notice>();
    const status$ = new BehaviorSubject<Status>({ state: 'open', host: 'upstream' });
    const paid: Payment[] = [];
    const executed: number[] = [];
    const server = createServer((_, response) => void response.writeHead(503).end());
    await once(server.listen(0, '127.0.0.1'), 'listening');

    function record(to: string): Payment {
      const payment = { to, amount: amountOf(paid.length) };
      paid.push(payment);
      return payment;
    }
    const pay = (to: string): void => payments$.next(record(to));
    const amount = defineRequest({
      params: c.integer,
      run(id) {
        executed.push(id);
        return amountOf(id);
      },
    });
    const attach = (): Pick<Relay, 'close'> =>
      attachRelay(server, {
        streams: { all: payments$, some: payments$ },
        requests: { amount },
        upstream: { status$, notices$ },
        maxReplayRecords: MAX_REPLAY_RECORDS,
        lingerMs: 3_600_000,
        pingIntervalMs: 500,
      });
    let current = attach();

    return {
      url: `ws://127.0.0.1:${(server.address() as AddressInfo).port}`,
      faults: {
        restart: {
          async begin() {
            await current.close();
            pay('me');
            current = attach();
          },
        },
        flood: {
          begin() {
            for (let count = 0; count < MAX_REPLAY_RECORDS + 20; count++) {
              pay(count % 9 ? 'you' : 'me');
            }
          },
        },
        'upstream gap': {
          begin() {
            record('me');
            notices$.next({ type: 'gap', stream: 'upstream', message: 'a payment is lost' });
          },
        },
      },
      listeners: () => [
        ...Object.entries({ payments$, notices$, status$ }).flatMap(([name, { observed }]) =>
          observed ? [name] : [],
        ),
        ...(server.listenerCount('upgrade') ? ["the server's upgrades"] : []),
      ],
      async close() {
        await current.close();
        server.close().closeAllConnections();
      },
      connect(url) {
        const client = createRelayClient({ ...QUICK, url });
        const feed = (stream: string, to?: string): Feed => ({
          stream,
          guarantee: 'recovers',
          excusedBy: BEYOND_REPLAY,
          send: () => pay(to ?? 'you'),
          sent: () => paid.filter((payment) => !to || payment.to === to).map(textOf),
          open: () =>
            client
              .stream(stream, to ? { where: { to } } : {})
              .pipe(map((payment) => textOf(payment as Payment))),
        });
        return {
          client,
          feeds: [feed('all'), feed('some', 'me')],
          calls: {
            executed,
            replyTo: amountOf,
            request: (id, repeatable) => client.request('amount', id, { repeatable }),
          },
        };
      },
    };
  },
};
