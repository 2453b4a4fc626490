import type { LogOptions } from '../options.js';
import type { LogFilter } from '../log-filter.js';
import type { ArgNameOf, ArgsFilterOf, EventNameOf, EventOf, EventsAbi } from './event-types.js';

/** The contracts that a factory has made: every address that it gave in one argument of an event. */
export interface CreatedBy {
  /** The factory's key in `contracts`. */
  readonly createdBy: string;
  readonly eventName: string;
  /** An argument of that event, of type `address` or `address[]`. */
  readonly arg: string;
  /** The first height at which a child counts, and from which earlier ones are sought. Default 0. */
  readonly since?: number | bigint | undefined;
}

/** One entry of `contracts`. */
export interface ContractOptions {
  readonly abi: EventsAbi;
  /** One address, several, or a factory's children. Default: any contract. */
  readonly address?: LogFilter['address'] | CreatedBy;
  /** One name or several. Default: every event of the ABI. */
  readonly eventName?: string | readonly string[] | undefined;
  /** Indexed arguments, each with the value or values that it may have. Default: any. */
  readonly args?: Readonly<Record<string, unknown>> | undefined;
}

export type Contracts = Readonly<Record<string, ContractOptions>>;

/** The chain options, and `verify`. */
export type StreamOptions = Omit<LogOptions, keyof LogFilter | 'timestamps'>;

/** For the events of one ABI. */
export interface EventsOptions<
  Abi extends EventsAbi = EventsAbi,
  Name extends string = string,
> extends StreamOptions {
  readonly abi: Abi;
  /** One address or several. Default: any contract. */
  readonly address?: LogFilter['address'];
  /** One name or several. Default: every event of the ABI. */
  readonly eventName?: Name | readonly Name[] | undefined;
  /** Indexed arguments, each with the value or values that it may have. Default: any. */
  readonly args?: NoInfer<ArgsFilterOf<Abi, Name>> | undefined;
}

/** For the events of several contracts, as one stream. */
export interface ContractsOptions<Given extends Contracts = Contracts> extends StreamOptions {
  readonly contracts: Given &
    NoInfer<{ readonly [Key in keyof Given]: Checked<Given, Given[Key]> }>;
}

type NamesIn<Contract> = Contract extends { readonly eventName: infer Names }
  ? Names extends readonly (infer Name)[]
    ? Name
    : Names
  : undefined;

/** A name that was widened to `string`, as in an object declared apart, is checked at run time. */
type OneOf<Given, Allowed> = string extends Given ? string : Allowed;

/** An inferred object is not checked for excess keys, so those must be ruled out by hand. */
type Exactly<Given, Allowed> = Allowed extends unknown
  ? Allowed & Readonly<Record<Exclude<keyof Given, keyof Allowed>, never>>
  : never;

type CheckedAddress<All extends Contracts, Address> = Address extends CreatedBy
  ? string extends Address['createdBy']
    ? unknown
    : Address['createdBy'] extends keyof All
      ? {
          readonly eventName: EventNameOf<All[Address['createdBy']]['abi']>;
          readonly arg: ArgNameOf<All[Address['createdBy']]['abi'], Address['eventName']>;
        }
      : { readonly createdBy: keyof All }
  : unknown;

/** What a contract's options must be, given its ABI and the other contracts. */
interface Checked<All extends Contracts, Contract extends ContractOptions> {
  readonly address?: CheckedAddress<All, Contract['address']>;
  readonly eventName?:
    | OneOf<NamesIn<Contract>, EventNameOf<Contract['abi']>>
    | readonly OneOf<NamesIn<Contract>, EventNameOf<Contract['abi']>>[]
    | undefined;
  readonly args?:
    Exactly<Contract['args'], ArgsFilterOf<Contract['abi'], NamesIn<Contract>>> | undefined;
}

/** A union of every contract's events, which `contract` and `eventName` tell apart. */
export type EventOfContracts<Given extends Contracts> = {
  [Key in keyof Given & string]: EventOf<Key, Given[Key]['abi'], NamesIn<Given[Key]>>;
}[keyof Given & string];
