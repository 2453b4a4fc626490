import type { KdbJsonFeed, KdbWebSocket } from '@millrace/kdb';
import { map, mergeMap } from 'rxjs';
import { option, type Provider, urlOption } from '../provider.js';
import { jsonOrText, list } from '../values.js';

interface KdbFlags {
  readonly user?: string;
  readonly symbols?: string[];
}

type Kdb = KdbJsonFeed | KdbWebSocket;

/** q has infinities, byte vectors and dictionaries with any keys, and JSON has none of them. */
function forJson(value: unknown): unknown {
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
  if (typeof value !== 'object' || !value) return value;
  if (Symbol.iterator in value) return Array.from(value as Iterable<unknown>, forJson);
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, forJson(item)]));
}

export const kdb: Provider<Kdb, KdbFlags> = {
  name: 'kdb',
  description: 'a kdb+ tickerplant or query server',
  options: () => [
    urlOption('host:port or tcps://host:port for IPC, or a ws:// URL').makeOptionMandatory(),
    option('--user <name>', 'log in, with the password in KDB_PASSWORD'),
  ],
  async open({ flags: { url = [], user }, connection, secret }, command) {
    const auth =
      user === undefined ? undefined : { username: user, password: secret('KDB_PASSWORD') };
    const options = { ...connection, url, auth };
    const isWebSocket = url.some((address) => /^\s*(ws|http)s?:\/\//i.test(address));
    if (!isWebSocket) {
      const { createKdb } = await import('@millrace/kdb/node');
      return createKdb(options);
    }
    const { createKdbJsonFeed, createKdbWebSocket } = await import('@millrace/kdb');
    return command === 'subscribe' ? createKdbJsonFeed(options) : createKdbWebSocket(options);
  },
  commands: [
    {
      usage: 'subscribe <table>',
      description: "stream a table's new rows",
      options: () => [option('--symbols <names>', 'only these, between commas', list)],
      example: 'trade --url localhost:5010 --symbols AAPL,MSFT',
      records: (client, [table = ''], { symbols }) =>
        (client as KdbJsonFeed).subscribe(table, { symbols }).pipe(map(forJson)),
    },
    {
      usage: 'request <query> [args...]',
      description: 'evaluate q; a table or list gives one line for each item',
      example: "'select from trade' --url localhost:5012",
      records: (client, [query = '', ...args]) =>
        (client as KdbWebSocket).request(query, args.map(jsonOrText)).pipe(
          mergeMap((result) => (Array.isArray(result) ? (result as unknown[]) : [result])),
          map(forJson),
        ),
    },
  ],
};
