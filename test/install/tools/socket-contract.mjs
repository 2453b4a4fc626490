// What a client must do on every runtime. `urls` leads to the servers of fixtures/servers.ts.
import { createSocket, iterate } from 'millrace/core';
import { createEvm } from 'millrace/evm';
import { createHttp } from 'millrace/http';
import { defer, filter, firstValueFrom, map, merge, take, timeout, toArray } from 'rxjs';

const retry = { initialDelayMs: 10 };
const heartbeat = { intervalMs: 100, timeoutMs: 2000 };
const first = (count, source$) => firstValueFrom(source$.pipe(take(count), toArray()));

/** The first message, or else the error that ended the first connection. */
function outcome(socket) {
  const failures$ = socket.status$.pipe(
    filter((status) => status.error),
    map(({ error }) => error),
  );
  return firstValueFrom(
    merge(failures$, socket.messages$).pipe(filter((value) => value !== 'probe')),
  );
}

const clauses = {
  async 'keeps numbers, text and bytes exact'({ open }) {
    const json = open('echo');
    json.send({ amount: 10n ** 30n + 1n, text: 'é😀' });
    const binary = open('echo', { parse: (frame) => [...frame] });
    binary.send(new Uint8Array([0, 255]));
    const { amount, text } = await outcome(json);
    return [String(amount), text, await outcome(binary)];
  },
  async 'reconnects after a cut, and reports the gap'({ open }) {
    const socket = open('cut');
    socket.messages$.pipe(take(1)).subscribe(() => socket.send('cut me'));
    const [[notice], messages] = await Promise.all([
      first(1, socket.notices$),
      first(2, socket.messages$),
    ]);
    return [notice.type, messages];
  },
  async 'tells why the server closed'({ open }) {
    const { code, serverCode, serverMessage } = await outcome(open('close'));
    return [code, serverCode, serverMessage];
  },
  async 'keeps a quiet link that answers pings'({ open }) {
    const result = await outcome(open('quiet', { heartbeat }));
    return result.code ?? result;
  },
  async 'keeps a quiet link on which the server pings'({ open }) {
    const result = await outcome(open('pinging', { heartbeat }));
    return result.code ?? result;
  },
  async 'keeps a quiet link that answers a probe of its own protocol'({ open }) {
    const result = await outcome(
      open('probed', { heartbeat: { ...heartbeat, message: () => '"probe"' } }),
    );
    return result.code ?? result;
  },
  'drops a dead link': async ({ open }) => (await outcome(open('dead', { heartbeat }))).code,
  'refuses a frame that is too large': async ({ open }) =>
    (await outcome(open('large', { maxFrameBytes: 100 }))).code,
  'offers a protocol': ({ open }) => outcome(open('protocol', { protocols: ['v1'] })),
  'sends headers': ({ open }) => outcome(open('header', { headers: { 'x-key': 'k' } })),
  'tells a refused key from an outage': async ({ open }) => (await outcome(open('refuse'))).code,
  async "works over the runtime's own WebSocket"({ open }) {
    const socket = open('echo', { WebSocket: globalThis.WebSocket });
    socket.send([1]);
    return outcome(socket);
  },
  async 'loses nothing behind a slow consumer'({ open }) {
    let expected = 0;
    try {
      for await (const [index, isLast] of iterate(open('flood').messages$, { maxBuffered: 5000 })) {
        if (index !== expected) return 'out of order';
        expected++;
        if (isLast) return 'whole';
        if (!index) await new Promise((resolve) => setTimeout(resolve, 2000));
      }
    } catch (error) {
      return error.code;
    }
  },
  async 'completes its streams when it is closed'({ open }) {
    const socket = open('echo');
    const messages = firstValueFrom(socket.messages$.pipe(toArray()));
    await firstValueFrom(socket.status$.pipe(filter(({ state }) => state === 'open')));
    socket.close();
    return messages;
  },
  async 'knows that a POST to a refused port was not sent'({ urls }) {
    const request$ = createHttp({ retry: { maxRetries: 0 } }).request({
      method: 'POST',
      url: urls.refused,
    });
    return firstValueFrom(request$).catch(({ code, sent }) => [code, sent]);
  },
  async 'knows that a POST which was cut off was sent'({ urls }) {
    const request$ = createHttp().request({
      method: 'POST',
      url: urls.server.replace('ws', 'http'),
    });
    return firstValueFrom(request$).catch(({ code, sent }) => [code, sent]);
  },
  'streams blocks over a socket and over HTTP': ({ urls, own }) =>
    Promise.all(
      [{ url: urls.node }, { url: urls.node.replace('ws', 'http'), over: 'http' }].map((options) =>
        first(
          3,
          own(createEvm(options))
            .blocks({ from: 1 })
            .pipe(map(({ number }) => number)),
        ),
      ),
    ),
};

/** Gives each clause's result by its title. */
export async function runContract(urls) {
  const clients = [];
  const own = (client) => {
    clients.push(client);
    return client;
  };
  const open = (path, options) =>
    own(createSocket({ url: `${urls.server}/${path}`, retry, ...options }));
  const results = Object.entries(clauses).map(async ([title, clause]) => {
    try {
      return [
        title,
        await firstValueFrom(defer(() => clause({ urls, open, own })).pipe(timeout(30_000))),
      ];
    } catch (error) {
      return [title, `threw ${error.code ?? error}`];
    }
  });
  const report = Object.fromEntries(await Promise.all(results));
  for (const client of clients) client.close();
  return report;
}
