import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { repositoryRoot, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startServer } from '@millrace/testing';
import { Subject } from 'rxjs';
import { expect, test } from 'vitest';
import { createAcme } from './acme.js';

async function setUp(apiKey: string) {
  const calls$ = new Subject<string>();
  let channels = 0;
  const server = owned(
    await startServer({
      refuse: ({ headers }) => (headers['x-api-key'] === 'right' ? undefined : { status: 401 }),
      onPeer: (peer) =>
        peer.text$.subscribe((text) => {
          const { id, op, arg } = JSON.parse(text);
          channels++;
          const reply = arg === 'nobody' ? { error: 'no such account' } : { result: channels };
          peer.send(JSON.stringify({ id, ...reply }));
          peer.send(`{"channel":${channels},"data":{"to":"${arg}","amount":1e+43}}`);
          calls$.next(`${op} ${arg}`);
        }),
    }),
  );
  return { server, calls: watch(calls$), acme: owned(createAcme({ url: server.url, apiKey })) };
}

test('it shares, decodes exactly, heals with a gap notice and unsubscribes', async () => {
  const { server, calls, acme } = await setUp('right');
  const notices = watch(acme.notices$);
  const first = watch(acme.payments('a'));
  const second = watch(acme.payments('a'));
  expect(await second.count(1)).toEqual([{ to: 'a', amount: 10n ** 43n }]);
  for (const peer of server.peers) peer.terminate();
  await first.count(2);
  expect(notices.values).toMatchObject([{ type: 'gap', stream: 'payments a' }]);
  first.subscription.unsubscribe();
  second.subscription.unsubscribe();
  expect(await calls.count(3)).toEqual(['subscribe a', 'subscribe a', 'unsubscribe 2']);
});

test('refusals are typed errors', async () => {
  const refused = watch((await setUp('wrong')).acme.payments('a'));
  expect(await refused.ended).toMatchObject({ code: 'UNAUTHORIZED' });
  const unknown = watch((await setUp('right')).acme.payments('nobody'));
  expect(await unknown.ended).toMatchObject({ serverMessage: 'no such account' });
});

test('the architecture page shows this very code', () => {
  const read = (path: string) => readFileSync(join(repositoryRoot, path), 'utf8');
  const code = read('examples/provider/acme.ts').replaceAll('@millrace/', 'millrace/');
  expect(read('docs/architecture.md')).toContain(code);
});
