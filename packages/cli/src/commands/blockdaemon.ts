import type { Blockdaemon, Protocol } from '@millrace/blockdaemon';
import { option, type Provider } from '../provider.js';
import { json, list } from '../values.js';
import { blocksCommand, type ChainFlags, chainOptions, rangeOf } from './chains.js';

interface BlockdaemonFlags extends ChainFlags {
  readonly protocol: Protocol;
  readonly network?: string;
  readonly baseUrl?: string;
  readonly legacy?: boolean;
  readonly backfill?: boolean;
  readonly address?: string[];
  readonly asset?: string[];
}

export const blockdaemon: Provider<Blockdaemon, BlockdaemonFlags> = {
  name: 'blockdaemon',
  description: "Blockdaemon's chains, with the key in BLOCKDAEMON_API_KEY",
  options: () => [
    option('--protocol <name>', 'the chain, such as bitcoin').makeOptionMandatory(),
    option('--network <name>', 'its network (default: mainnet)'),
    option('--base-url <url>', "replaces Blockdaemon's host"),
    option('--legacy', 'for a key from before September 2022'),
    option('--no-backfill', 'report holes as gaps, and never call REST'),
  ],
  async open({ flags, connection, secret }) {
    const { createBlockdaemon } = await import('@millrace/blockdaemon');
    const { protocol, network, baseUrl, legacy } = flags;
    // Unless it is turned off, the default depends on the chain.
    const backfill = flags.backfill ? undefined : false;
    const apiKey = secret('BLOCKDAEMON_API_KEY');
    return createBlockdaemon({
      ...connection,
      apiKey,
      protocol,
      network,
      baseUrl,
      legacy,
      backfill,
    });
  },
  commands: [
    blocksCommand('--protocol bitcoin --confirmations 2'),
    {
      usage: 'txs',
      description: 'stream mined transactions, and their reverts',
      options: () => [
        ...chainOptions(),
        option('--address <addresses>', 'only from or to these, between commas', list),
        option('--asset <paths>', 'only in these, such as ethereum/native/eth', list),
      ],
      example: '--protocol ethereum --address 0x28c6…',
      records: (client, _, flags) =>
        client.txs({ ...rangeOf(flags), addresses: flags.address, assets: flags.asset }),
    },
    {
      usage: 'request <method> [params]',
      description: 'make one call on the socket',
      example: `ubiquity.subscribe '{"channel":"ubiquity.block_identifiers"}' --protocol ethereum`,
      records: (client, [method = '', params]) =>
        client.request(method, params === undefined ? undefined : json('params', params)),
    },
  ],
};
