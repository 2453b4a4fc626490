import { MillraceError } from '@millrace/core';
import type { Evm } from '@millrace/evm';
import { option, type Provider, urlOption } from '../provider.js';
import { json, jsonOrText, list, repeated } from '../values.js';
import { blocksCommand, type ChainFlags, chainOptions, rangeOf } from './chains.js';

interface EvmFlags extends ChainFlags {
  readonly address?: string[];
  readonly topic?: string[];
}

const readTopic = (text: string): string[] | null =>
  /^\s*(any|null)\s*$/i.test(text) ? null : list(text);

/** People paste the whole `params` array as often as they list its items. */
function readParams(args: string[]): unknown[] {
  const params = args.map(jsonOrText);
  return params.length === 1 && Array.isArray(params[0]) ? (params[0] as unknown[]) : params;
}

export const evm: Provider<Evm, EvmFlags> = {
  name: 'evm',
  description: 'any Ethereum JSON-RPC socket, at --url or ETH_RPC_URL',
  options: () => [urlOption('the node (default: ETH_RPC_URL)')],
  async open({ flags: { url }, connection, secret }) {
    if (!url && !process.env.ETH_RPC_URL?.trim()) {
      throw new MillraceError('INVALID_ARGUMENT', 'Give --url, or set ETH_RPC_URL');
    }
    const { createEvm } = await import('@millrace/evm');
    return createEvm({ ...connection, url: url ?? secret('ETH_RPC_URL') });
  },
  commands: [
    blocksCommand('--url wss://node.example.com --from 19000000'),
    {
      usage: 'txs',
      description: 'stream mined transactions, and their reverts',
      options: chainOptions,
      example: '--confirmations 3',
      records: (client, _, flags) => client.txs(rangeOf(flags)),
    },
    {
      usage: 'logs',
      description: 'stream logs, and their reverts',
      options: () => [
        ...chainOptions(),
        option('--address <addresses>', 'only from these contracts, between commas', list),
        option(
          '--topic <values>',
          'once for each position: values between commas, or any',
          repeated,
        ),
      ],
      example: '--address 0xa0b8… --topic 0xddf2… --topic any --topic 0x28c6…',
      records: (client, _, flags) =>
        client.logs({
          ...rangeOf(flags),
          address: flags.address,
          topics: flags.topic?.map(readTopic),
        }),
    },
    {
      usage: 'subscribe <kind> [params]',
      description: "stream the node's own pushes, with no holes filled",
      example: 'newPendingTransactions',
      records: (client, [kind = '', params]) =>
        client.subscribe(kind, params === undefined ? undefined : json('params', params)),
    },
    {
      usage: 'request <method> [params...]',
      description: 'make one call',
      example: 'eth_getBlockByNumber latest false',
      records: (client, [method = '', ...params]) => client.request(method, readParams(params)),
    },
  ],
};
