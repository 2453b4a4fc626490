// What TypeScript infers from an ABI. The attribute lets CommonJS projects read abitype's types.
import type { AbiParameter, AbiParameterToPrimitiveType, ParseAbi } from 'abitype' with {
  'resolution-mode': 'import',
};
import type { EvmLog, Hex } from '../records.js';

/** A JSON ABI, or signatures such as `'event Paused(address account)'`. Only its events are read. */
export type EventsAbi = readonly (object | string)[];

/** A log's type admits any field that a node may add, and would thus admit a misspelt one. */
type NamedFields<T> = { [Key in keyof T as string extends Key ? never : Key]: T[Key] };

/** A log, decoded by an ABI. */
export type EvmEvent<
  Contract extends string | undefined = string | undefined,
  Name extends string = string,
  Args = Readonly<Record<string, unknown>>,
> = NamedFields<EvmLog> & {
  /** Its key in `contracts`, or `undefined` if the stream has one `abi`. */
  readonly contract: Contract;
  readonly eventName: Name;
  /** By name. An argument that has none is under its position. */
  readonly args: Args;
  /** Unix seconds. */
  readonly blockTimestamp: number;
};

interface EventItem {
  readonly type: 'event';
  readonly name: string;
  readonly inputs: readonly AbiParameter[];
}

type ItemsOf<Abi extends EventsAbi> = Abi extends readonly string[] ? ParseAbi<Abi> : Abi;

type KnownEvents<Abi extends EventsAbi> = Exclude<
  Extract<ItemsOf<Abi>[number], EventItem>,
  { readonly anonymous: true }
>;

/** An ABI that is read at run time tells the compiler nothing, and so may have any event. */
type EventsOf<Abi extends EventsAbi> = [KnownEvents<Abi>] extends [never]
  ? EventItem
  : KnownEvents<Abi>;

export type EventNameOf<Abi extends EventsAbi> = EventsOf<Abi>['name'];

type KeyOf<Input, Position> = Input extends { readonly name: infer Name extends string }
  ? Name extends ''
    ? Position
    : Name
  : Position;

/** Of an indexed value that may not fit a topic, a log holds only the hash. */
type HashedType = 'string' | 'bytes' | 'tuple' | `${string}]`;

type ValueOf<Input> = Input extends { readonly indexed: true; readonly type: HashedType }
  ? Hex
  : Input extends AbiParameter
    ? AbiParameterToPrimitiveType<Input, 'outputs'>
    : never;

type ArgsOf<Inputs extends readonly AbiParameter[]> = number extends Inputs['length']
  ? Readonly<Record<string, unknown>>
  : {
      readonly [At in Extract<keyof Inputs, `${number}`> as KeyOf<Inputs[At], At>]: ValueOf<
        Inputs[At]
      >;
    };

/** The events with one of the given names, or all of them for `undefined`. */
type Chosen<Abi extends EventsAbi, Names> =
  string extends EventNameOf<Abi>
    ? EventItem
    : string extends Names
      ? EventsOf<Abi>
      : [Names] extends [undefined]
        ? EventsOf<Abi>
        : Extract<EventsOf<Abi>, { readonly name: Names }>;

type ToEvent<Contract extends string | undefined, Item> = Item extends EventItem
  ? EvmEvent<Contract, Item['name'], ArgsOf<Item['inputs']>>
  : never;

/** A union with one member for each chosen event, which `eventName` tells apart. */
export type EventOf<Contract extends string | undefined, Abi extends EventsAbi, Names> = ToEvent<
  Contract,
  Chosen<Abi, Names>
>;

/** Any string serves for hex, as it does in `address`, and any integer for an integer. */
type WantedValue<Value> = Value extends string
  ? string
  : Value extends number | bigint
    ? number | bigint
    : Value;

type Choice<Value> = Value | readonly Value[] | null | undefined;

type FilterOf<Item> = Item extends EventItem
  ? number extends Item['inputs']['length']
    ? Readonly<Record<string, unknown>>
    : {
        readonly [
          At in Extract<keyof Item['inputs'], `${number}`> as Item['inputs'][At] extends {
            readonly indexed: true;
          }
            ? KeyOf<Item['inputs'][At], At>
            : never
        ]?: Choice<WantedValue<ValueOf<Item['inputs'][At]>>>;
      }
  : never;

/** The indexed arguments of the chosen events. */
export type ArgsFilterOf<Abi extends EventsAbi, Names> = FilterOf<Chosen<Abi, Names>>;

type KeysOf<Item> = Item extends EventItem ? keyof ArgsOf<Item['inputs']> : never;

export type ArgNameOf<Abi extends EventsAbi, Names> = KeysOf<Chosen<Abi, Names>> & string;
