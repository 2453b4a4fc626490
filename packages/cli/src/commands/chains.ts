import type { Client } from '@millrace/core';
import type { Option } from 'commander';
import type { Observable } from 'rxjs';
import { option, type ProviderCommand } from '../provider.js';
import { wholeNumber } from '../values.js';

export interface ChainFlags {
  readonly from?: number;
  readonly confirmations?: number;
}

export const chainOptions = (): Option[] => [
  option('--from <height>', 'start at this block (default: the next one)', wholeNumber(0)),
  option('--confirmations <n>', 'hold each block until this many are built on it', wholeNumber(0)),
];

export const rangeOf = ({ from, confirmations }: ChainFlags): ChainFlags => ({
  from,
  confirmations,
});

type Chain = Client & { readonly blocks: (range: ChainFlags) => Observable<unknown> };

export function blocksCommand(example: string): ProviderCommand<Chain, ChainFlags> {
  return {
    usage: 'blocks',
    description: 'stream blocks, and their reverts after a reorg',
    options: chainOptions,
    example,
    records: (client, _, flags) => client.blocks(rangeOf(flags)),
  };
}
