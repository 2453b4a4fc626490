// What a client's types must be. It is never run: `pnpm typecheck` is the test.
import * as c from '@millrace/core/codecs';
import { type Observable, of } from 'rxjs';
import { expectTypeOf } from 'vitest';
import { createRelayClient } from '../src/client/index.js';
import { defineRequest, defineStream, startRelay } from '../src/index.js';

interface Tx {
  readonly to: string;
  readonly value: bigint;
}
interface User {
  readonly account: string;
}
declare const txs$: Observable<Tx>;
declare const userOf: (token: string | null) => Promise<User | undefined>;

const relay = await startRelay({
  authorize: ({ url }) => userOf(url.searchParams.get('token')),
  streams: {
    txs: txs$,
    latest: defineStream({ source: txs$, initialRecords: 1 }),
    large: defineStream({
      source: txs$,
      params: c.amount,
      filter: (tx, least, user: User) => tx.value >= least && tx.to === user.account,
    }),
  },
  requests: {
    double: defineRequest({ params: c.amount, run: (amount) => of(amount * 2n) }),
    me: defineRequest({ run: (_, user: User) => Promise.resolve(user.account) }),
  },
});

const client = createRelayClient<typeof relay>({ url: relay.url });
expectTypeOf(client.stream('txs', { where: { to: ['a'] } })).toEqualTypeOf<Observable<Tx>>();
expectTypeOf(client.stream('latest')).toEqualTypeOf<Observable<Tx>>();
expectTypeOf(client.stream('large', { params: 1n })).toEqualTypeOf<Observable<Tx>>();
expectTypeOf(client.request('me')).toEqualTypeOf<Observable<string>>();
expectTypeOf(client.request('double', 1n)).toEqualTypeOf<Observable<bigint>>();
// @ts-expect-error no such stream
client.stream('blocks');
// @ts-expect-error its params are missing
client.stream('large');
// @ts-expect-error it takes no params
client.stream('latest', { params: 1n });
// @ts-expect-error no such field
client.stream('txs', { where: { from: 'a' } });
// @ts-expect-error not a bigint
client.request('double', 'one');

const bare = await startRelay({
  streams: { some: defineStream({ source: txs$, filter: (tx) => tx.value > 0n }) },
});
const bareClient = createRelayClient<typeof bare>({ url: bare.url });
expectTypeOf(bareClient.stream('some')).toEqualTypeOf<Observable<Tx>>();
// @ts-expect-error it takes no requests
bareClient.request('me');

const own = defineStream({ source: txs$, filter: (tx, _, user: User) => tx.to === user.account });
// @ts-expect-error nothing gives the stream its session
await startRelay({ streams: { own } });
// @ts-expect-error the session is of another type
await startRelay({ streams: { own }, authorize: ({ url }) => url.searchParams.get('token') });
