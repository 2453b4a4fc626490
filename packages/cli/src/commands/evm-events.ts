import type { Evm } from '@millrace/evm';
import { option, type ProviderCommand } from '../provider.js';
import { chainOptions } from './chains.js';
import { addressOption, type FilterFlags, topicOption } from './evm-filter.js';

export interface EventsFlags extends FilterFlags {
  readonly abi: string;
  readonly into?: string;
  readonly schema?: string;
}

export const eventsCommand: ProviderCommand<Evm, EventsFlags> = {
  usage: 'events',
  description: 'decode logs by an ABI, and print them or keep them in a database',
  options: () => [
    option(
      '--abi <file>',
      'a JSON ABI, a Foundry or Hardhat artifact, or lines of signatures',
    ).makeOptionMandatory(),
    addressOption(),
    topicOption("events' names or signatures, and the others their indexed arguments"),
    ...chainOptions(),
    option('--into <target>', 'keep a table for each event at this postgres:// URL or folder')
      .conflicts(['checkpoint', 'format', 'count', 'bigints'])
      .helpGroup('Database:'),
    option('--schema <name>', 'put the tables in this schema').helpGroup('Database:'),
  ],
  example: '--abi erc20.json --address 0xa0b8… --from 19000000 --into ./data',
  async output(client, invocation) {
    // The decoder is loaded only now, so that the other commands start quickly.
    const { eventsOutput } = await import('../events/output.js');
    return eventsOutput(client, invocation);
  },
};
