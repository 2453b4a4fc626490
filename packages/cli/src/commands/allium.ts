import type { Allium, AlliumMethod, Filter } from '@millrace/allium';
import type { Option } from 'commander';
import type { Observable } from 'rxjs';
import { option, type Provider, type ProviderCommand } from '../provider.js';
import { json } from '../values.js';

interface AlliumFlags {
  readonly baseUrl?: string;
  readonly chain?: string;
  readonly filter?: string;
}

const filterOption = (): Option =>
  option('--filter <json>', "only records that pass, in Allium's filter form");

function stream(
  client: Allium<string>,
  topic: string,
  { filter }: AlliumFlags,
): Observable<unknown> {
  return client.stream(topic, {
    filter: filter === undefined ? undefined : (json('--filter', filter) as Filter),
  });
}

const chainCommand = (
  usage: string,
  type: string,
  example: string,
): ProviderCommand<Allium<string>, AlliumFlags> => ({
  usage,
  description: `stream a chain's ${type}`,
  options: () => [option('--chain <name>', 'the chain (default: ethereum)'), filterOption()],
  example,
  records: (client, _, flags) => stream(client, `${flags.chain ?? 'ethereum'}.${type}`, flags),
});

export const allium: Provider<Allium<string>, AlliumFlags> = {
  name: 'allium',
  description: "Allium's streams and API, with the key in ALLIUM_API_KEY",
  options: () => [option('--base-url <url>', "replaces Allium's host")],
  async open({ flags: { baseUrl }, connection, secret }) {
    const { createAllium } = await import('@millrace/allium');
    return createAllium<string>({ ...connection, baseUrl, apiKey: secret('ALLIUM_API_KEY') });
  },
  commands: [
    chainCommand('blocks', 'blocks', '--chain base'),
    chainCommand('txs', 'transactions', '--count 100'),
    chainCommand('logs', 'logs', `--filter '{"field":"address","operator":"=","value":"0xa0b8…"}'`),
    {
      usage: 'stream <topic>',
      description: 'stream any topic',
      options: () => [filterOption()],
      example: 'solana.dex_trades',
      records: (client, [topic = ''], flags) => stream(client, topic, flags),
    },
    {
      usage: 'request <method> <path> [body]',
      description: 'make one API call',
      example: 'GET /api/v1/supported-chains/realtime-apis/simple',
      records: (client, [method = '', path = '', body]) =>
        client.request({
          method: method.toUpperCase() as AlliumMethod,
          path,
          body: body === undefined ? undefined : json('The body', body),
        }),
    },
  ],
};
