import type { ChainOptions, FromHeight, Rollback } from '@millrace/chain';
import { refuseNearMisses } from '@millrace/chain/internal';
import type { PacedStream } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { requireOptions } from '@millrace/core/provider';
import type { Evm } from '../evm.js';
import { CONTRACT_KEYS, type EventPlan, planContract, planContracts } from './contracts.js';
import type { EventNameOf, EventOf, EventsAbi } from './event-types.js';
import { followContracts } from './follow-contracts.js';
import { followFactories } from './follow-factories.js';
import type {
  ContractOptions,
  Contracts,
  ContractsOptions,
  EventOfContracts,
  EventsOptions,
  StreamOptions,
} from './options.js';

/** Only a stream that may resume from a checkpoint can emit a `Rollback`. */
type RollbackIf<From> = { readonly from: From } extends FromHeight ? never : Rollback;

interface Starting<From> {
  readonly from?: From;
}

type GivenOptions = StreamOptions & Partial<ContractOptions> & { readonly contracts?: unknown };

/** Options that `logs()` or other libraries have, each with the option that does its job here. */
const OTHER_NAMES = {
  topics: 'args',
  event: 'eventName',
  events: 'eventName',
  arg: 'args',
  filter: 'args',
};

function refuseOtherOptions(given: GivenOptions): void {
  const keys = Object.keys(given).filter((key) => Reflect.get(given, key) !== undefined);
  for (const [other, ours] of Object.entries(OTHER_NAMES)) {
    if (keys.includes(other)) throw invalidArgument(`Use \`${ours}\`, not ${other}`);
  }
  refuseNearMisses(given, ['contracts', ...CONTRACT_KEYS]);
  if (!keys.includes('contracts')) return;
  const misplaced = CONTRACT_KEYS.find((key) => keys.includes(key));
  if (misplaced) {
    throw invalidArgument(`With contracts, ${misplaced} belongs to each of its entries`);
  }
}

function readOptions(given: GivenOptions): { plan: EventPlan; options: StreamOptions } {
  requireOptions(given, 'abi, address');
  refuseOtherOptions(given);
  const { contracts, abi, address, eventName, args, ...options } = given;
  if (contracts !== undefined) return { plan: planContracts(contracts), options };
  return { plan: planContract({ abi: abi as EventsAbi, address, eventName, args }), options };
}

/**
 * The events of a contract, decoded by its ABI, as a chain stream. A log that has an event's
 * signature but not its shape is left out, with a `bad-frame` notice.
 */
export function events<
  const Abi extends EventsAbi,
  const Name extends EventNameOf<Abi> = EventNameOf<Abi>,
  From extends ChainOptions['from'] = undefined,
>(
  eth: Evm,
  options: EventsOptions<Abi, Name> & Starting<From>,
): PacedStream<EventOf<undefined, Abi, Name> | RollbackIf<From>>;
/** The events of several contracts, among them a factory's children, as one stream in chain order. */
export function events<
  const Given extends Contracts,
  From extends ChainOptions['from'] = undefined,
>(
  eth: Evm,
  options: ContractsOptions<Given> & Starting<From>,
): PacedStream<EventOfContracts<Given> | RollbackIf<From>>;
export function events(eth: Evm, given: GivenOptions): PacedStream<unknown> {
  const { plan, options } = readOptions(given);
  const follow = plan.creations.length ? followFactories : followContracts;
  return follow(eth, plan, { ...options, timestamps: true });
}
