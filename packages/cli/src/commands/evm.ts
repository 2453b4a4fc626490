import { invalidArgument } from '@millrace/core/internal';
import type { Evm, EvmLog } from '@millrace/evm';
import type { Observable } from 'rxjs';
import { type CsvColumn, fieldColumns } from '../csv.js';
import type { Flags } from '../flags.js';
import type { Entry } from '../print.js';
import { type Provider, urlOption } from '../provider.js';
import type { Invocation } from '../run.js';
import { json, jsonOrText } from '../values.js';
import { chainOptions, printChain } from './chains.js';
import { type EventsFlags, eventsCommand } from './evm-events.js';
import {
  addressOption,
  describeFilter,
  type FilterFlags,
  readFilter,
  topicOption,
} from './evm-filter.js';

const BLOCK_COLUMNS = fieldColumns(
  'number hash parentHash timestamp miner gasUsed gasLimit baseFeePerGas',
);
const TX_COLUMNS = fieldColumns(
  'blockNumber transactionIndex hash from to value nonce type gas gasPrice input blockHash',
);
const TOPIC_COLUMNS = [0, 1, 2, 3].map((position): CsvColumn => ({
  name: `topic${position}`,
  read: (log) => (log as EvmLog).topics[position],
}));
const LOG_COLUMNS = [
  ...fieldColumns('blockNumber logIndex transactionHash address'),
  ...TOPIC_COLUMNS,
  ...fieldColumns('data blockHash'),
];

async function printLogs(
  client: Evm,
  invocation: Invocation<Flags & FilterFlags>,
): Promise<Observable<Entry>> {
  const filter = await readFilter(invocation.flags);
  return printChain(invocation, {
    name: describeFilter('evm logs', filter),
    columns: LOG_COLUMNS,
    open: (range) => client.logs({ ...range, ...filter }),
  });
}

/** People paste the whole `params` array as often as they list its items. */
function readParams(args: string[]): unknown[] {
  const params = args.map(jsonOrText);
  const [first] = params;
  const isWholeArray = params.length === 1 && Array.isArray(first);
  return isWholeArray ? (first as unknown[]) : params;
}

export const evm: Provider<Evm, EventsFlags> = {
  name: 'evm',
  description: 'any Ethereum JSON-RPC node, at --url or ETH_RPC_URL',
  options: () => [urlOption('the node (default: ETH_RPC_URL)')],
  async open({ flags: { url }, connection, secret }) {
    if (!url && !process.env.ETH_RPC_URL?.trim()) {
      throw invalidArgument('Give --url, or set ETH_RPC_URL');
    }
    const { createEvm } = await import('@millrace/evm');
    return createEvm({ ...connection, url: url ?? secret('ETH_RPC_URL') });
  },
  commands: [
    {
      usage: 'blocks',
      description: 'stream blocks, and their reverts after a reorg',
      options: chainOptions,
      example: '--url wss://node.example.com --from 19000000',
      output: (client, invocation) =>
        printChain(invocation, {
          name: 'evm blocks',
          columns: BLOCK_COLUMNS,
          open: (range) => client.blocks(range),
        }),
    },
    {
      usage: 'txs',
      description: 'stream mined transactions, and their reverts',
      options: chainOptions,
      example: '--confirmations 3 --checkpoint txs.checkpoint',
      output: (client, invocation) =>
        printChain(invocation, {
          name: 'evm txs',
          columns: TX_COLUMNS,
          open: (range) => client.txs(range),
        }),
    },
    {
      usage: 'logs',
      description: 'stream logs, and their reverts',
      options: () => [...chainOptions(), addressOption(), topicOption('signatures too')],
      example: `--address 0xa0b8… --topic 'Transfer(address,address,uint256)' --topic any --topic 0x28c6…`,
      output: printLogs,
    },
    eventsCommand,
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
