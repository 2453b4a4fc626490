import { invalidArgument } from '@millrace/core/internal';
import type { Evm } from '@millrace/evm';
import { type EventDescription, events, type EvmEvent } from '@millrace/evm/events';
import type { Observable } from 'rxjs';
import { printChain } from '../commands/chains.js';
import type { EventsFlags } from '../commands/evm-events.js';
import { type CsvColumn, fieldColumns } from '../csv.js';
import type { Flags } from '../flags.js';
import type { Entry } from '../print.js';
import type { Invocation } from '../run.js';
import { indexEvents } from './index-events.js';
import { selectEvents } from './selection.js';

const LOG_COLUMNS = fieldColumns(
  'blockNumber blockTimestamp logIndex transactionHash address eventName',
);

/** Events share the column of an argument that they name alike, and leave the others empty. */
function argColumns(described: readonly EventDescription[]): CsvColumn[] {
  const keys = new Set(described.flatMap(({ inputs }) => inputs.map(({ key }) => key)));
  const taken = ['reverted', ...LOG_COLUMNS.map(({ name }) => name)];
  // An unnamed argument has its position as its key, which would make a poor heading by itself.
  const needsPrefix = (key: string): boolean => taken.includes(key) || /^\d/.test(key);
  return [...keys].map((key) => ({
    name: needsPrefix(key) ? `args.${key}` : key,
    read(event) {
      const { args } = event as EvmEvent;
      return Object.hasOwn(args, key) ? args[key] : undefined;
    },
  }));
}

/** The output of `millrace evm events`: the decoded events, or nothing if they go into a database. */
export async function eventsOutput(
  client: Evm,
  invocation: Invocation<Flags & EventsFlags>,
): Promise<Observable<Entry>> {
  const { flags } = invocation;
  const selection = await selectEvents(flags);
  if (flags.into !== undefined) return indexEvents(client, selection, flags.into, invocation);
  if (flags.schema !== undefined) throw invalidArgument('--schema needs --into');
  return printChain(invocation, {
    name: selection.name,
    columns: [...LOG_COLUMNS, ...argColumns(selection.events)],
    open: (range) => events(client, { ...selection.options, ...range }),
  });
}
