import { invalidArgument } from '@millrace/core/internal';
import { requireOptions } from '@millrace/core/provider';
import {
  type ContractOptions,
  type EventDescription,
  type EventInput,
  type EvmEvent,
  listEvents,
} from '@millrace/evm/events';
import type { ColumnType, Row } from '../columns.js';
import { BLOCK_NUMBER, CHECKPOINT_TABLE, type Table } from '../tables.js';
import { createNamer, snakeCase } from './naming.js';

type Contract = Pick<ContractOptions, 'abi' | 'eventName'>;

/** The same `abi` or `contracts` that `events` is given. */
export type EventTablesOptions =
  Contract | { readonly contracts: Readonly<Record<string, ContractOptions>> };

const LOG_COLUMNS = {
  block_timestamp: 'timestamptz',
  // Some nodes give indexes above 2^31.
  log_index: 'bigint',
  transaction_hash: 'text',
  address: 'text',
} as const;

const SYSTEM_COLUMNS = ['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid'];

/** The names that an argument cannot have. `__proto__` would not work as a key of its row. */
const RESERVED = [BLOCK_NUMBER, ...Object.keys(LOG_COLUMNS), ...SYSTEM_COLUMNS, '__proto__'];

/** The definition of an event in one contract's ABI. Each gets a table. */
interface ContractEvent extends EventDescription {
  readonly contract: string | undefined;
  readonly indexedCount: number;
}

/** The narrowest column that holds an integer type. SQL's are signed, so a `uint` needs one more bit. */
function integerType(type: string): ColumnType {
  const signBit = type.startsWith('u') ? 1 : 0;
  const bits = Number(type.replace(/\D/g, '')) + signBit;
  if (bits <= 32) return 'integer';
  return bits <= 64 ? 'bigint' : 'numeric';
}

function columnType({ type, indexed }: EventInput): ColumnType {
  // Of an indexed array or tuple, a log holds only the hash.
  if (type === 'tuple' || type.endsWith(']')) return indexed ? 'text' : 'jsonb';
  if (/^u?int\d+$/.test(type)) return integerType(type);
  return type === 'bool' ? 'boolean' : 'text';
}

function columnName({ key }: EventInput): string {
  if (/^\d+$/.test(key)) return `arg${key}`;
  const name = snakeCase(key);
  return RESERVED.includes(name) ? `arg_${name}` : name;
}

/** Overloads share a name. ERC-20's Transfer and ERC-721's share their first topic too. */
function isInstanceOf(event: EvmEvent, definition: ContractEvent): boolean {
  return (
    event.eventName === definition.name &&
    event.contract === definition.contract &&
    event.topics.length === definition.indexedCount + 1 &&
    event.topics[0]?.toLowerCase() === definition.topic
  );
}

function tableOf(definition: ContractEvent): Table<EvmEvent> {
  const uniqueName = createNamer(RESERVED);
  const argColumns = definition.inputs.map((input) => ({
    key: input.key,
    name: uniqueName(columnName(input)),
    type: columnType(input),
  }));

  function row(event: EvmEvent): Row | undefined {
    if (!isInstanceOf(event, definition)) return undefined;
    const cells: Record<string, unknown> = {
      block_timestamp: event.blockTimestamp,
      log_index: event.logIndex,
      transaction_hash: event.transactionHash,
      address: event.address.toLowerCase(),
    };
    for (const { name, key } of argColumns) cells[name] = event.args[key];
    return cells;
  }

  const argTypes = Object.fromEntries(argColumns.map(({ name, type }) => [name, type]));
  return { columns: { ...LOG_COLUMNS, ...argTypes }, row };
}

function eventsOf(contract: string | undefined, { abi, eventName }: Contract): ContractEvent[] {
  const all = listEvents(abi);
  const names = [eventName ?? all.map(({ name }) => name)].flat();
  const unknown = names.find((name) => !all.some((event) => event.name === name));
  if (unknown !== undefined) {
    throw invalidArgument(`The ABI has no event ${unknown}`);
  }
  return all
    .filter(({ name }) => names.includes(name))
    .map((event) => {
      const indexedCount = event.inputs.filter(({ indexed }) => indexed).length;
      return { ...event, contract, indexedCount };
    });
}

/** Compares by code unit, since `localeCompare` could order the tables differently elsewhere. */
function compareText(a = '', b = ''): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

/** Of events that want one name, the simplest gets it, however a compiler has ordered the ABI. */
const simplestFirst = (a: ContractEvent, b: ContractEvent): number =>
  a.inputs.length - b.inputs.length ||
  a.indexedCount - b.indexedCount ||
  compareText(a.topic, b.topic) ||
  compareText(a.contract, b.contract);

/**
 * A table for each event, for `syncTables`. It is named in snake case, as `transfer`, or with
 * `contracts` as `pair_swap`, and has a column for each argument.
 */
export function eventTables(options: EventTablesOptions): Record<string, Table<EvmEvent>> {
  requireOptions(options, 'abi');
  const definitions =
    'contracts' in options
      ? Object.entries(options.contracts).flatMap(([name, contract]) => eventsOf(name, contract))
      : eventsOf(undefined, options);
  const uniqueName = createNamer([CHECKPOINT_TABLE]);
  const entries = definitions.sort(simplestFirst).map((definition) => {
    const words =
      definition.contract === undefined
        ? [definition.name]
        : [definition.contract, definition.name];
    return [uniqueName(words.map(snakeCase).join('_')), tableOf(definition)] as const;
  });
  return Object.fromEntries(entries);
}
