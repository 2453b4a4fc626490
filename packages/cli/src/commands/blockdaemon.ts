import type { Blockdaemon, Protocol } from '@millrace/blockdaemon';
import { fieldColumns } from '../csv.js';
import { option, type Provider } from '../provider.js';
import { json, list } from '../values.js';
import { type ChainFlags, chainOptions, describeStream, printChain } from './chains.js';

interface BlockdaemonFlags extends ChainFlags {
  readonly protocol: Protocol;
  readonly network?: string;
  readonly baseUrl?: string;
  readonly legacy?: boolean;
  readonly backfill?: boolean;
  readonly address?: string[];
  readonly asset?: string[];
}

const BLOCK_COLUMNS = fieldColumns('number id parent_id date num_txs');
const TX_COLUMNS = fieldColumns('block_number id block_id date status events');

function nameOf(command: string, flags: BlockdaemonFlags): string {
  const { protocol, network = 'mainnet', address, asset } = flags;
  return describeStream(`blockdaemon ${command} on ${protocol} ${network}`, { address, asset });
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
    // Commander sets this to `true` without --no-backfill, but the client's default depends on the chain.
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
    {
      usage: 'blocks',
      description: 'stream blocks, and their reverts after a reorg',
      options: chainOptions,
      example: '--protocol bitcoin --confirmations 2',
      output: (client, invocation) =>
        printChain(invocation, {
          name: nameOf('blocks', invocation.flags),
          columns: BLOCK_COLUMNS,
          open: (range) => client.blocks(range),
        }),
    },
    {
      usage: 'txs',
      description: 'stream mined transactions, and their reverts',
      options: () => [
        ...chainOptions(),
        option('--address <addresses>', 'only from or to these, between commas', list),
        option('--asset <paths>', 'only in these, such as ethereum/native/eth', list),
      ],
      example: '--protocol ethereum --address 0x28c6…',
      output: (client, invocation) =>
        printChain(invocation, {
          name: nameOf('txs', invocation.flags),
          columns: TX_COLUMNS,
          open(range) {
            const { address: addresses, asset: assets } = invocation.flags;
            return client.txs({ ...range, addresses, assets });
          },
        }),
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
