// What `events` must infer, and what must not compile. It is never run: `pnpm typecheck` is the test.
import { scanChain } from '@millrace/chain';
import type { Observable, ObservedValueOf } from 'rxjs';
import { erc20Abi } from 'viem';
import { expectTypeOf } from 'vitest';
import {
  type Checkpoint,
  type Evm,
  type EvmLog,
  type Hex,
  isRollback,
  type Rollback,
} from '../src/index.js';
import { events, type EventsAbi, type EventsOptions, type EvmEvent } from '../src/events/index.js';

declare const eth: Evm;
declare const address: string;
declare const saved: Checkpoint | undefined;
declare const anyName: string;
declare function valueOf<Stream extends Observable<unknown>>(
  stream: Stream,
): ObservedValueOf<Stream>;

// One contract.
const transfers$ = events(eth, {
  abi: erc20Abi,
  address,
  eventName: 'Transfer',
  args: { to: address },
  from: 1,
});
const transfer = valueOf(transfers$);
expectTypeOf(transfer.eventName).toEqualTypeOf<'Transfer'>();
expectTypeOf(transfer.args).toEqualTypeOf<{
  readonly from: Hex;
  readonly to: Hex;
  readonly value: bigint;
}>();
expectTypeOf(transfer.blockTimestamp).toEqualTypeOf<number>();
expectTypeOf(transfer.reverted).toEqualTypeOf<boolean>();
expectTypeOf(transfer).toExtend<EvmLog>();
expectTypeOf(transfer).toExtend<EvmEvent>();
expectTypeOf(transfers$).toExtend<AsyncIterable<typeof transfer>>();
expectTypeOf(transfers$.pipe(scanChain((sum, { args }) => sum + args.value, 0n))).toExtend<
  Observable<bigint>
>();
// @ts-expect-error A misspelt field of the log.
expectTypeOf(transfer.blockNumbr);
// @ts-expect-error A misspelt argument.
expectTypeOf(transfer.args.valu);

const ofToken = valueOf(events(eth, { abi: erc20Abi }));
expectTypeOf(ofToken.eventName).toEqualTypeOf<'Approval' | 'Transfer'>();
if (ofToken.eventName === 'Approval') expectTypeOf(ofToken.args.spender).toEqualTypeOf<Hex>();
expectTypeOf(
  valueOf(events(eth, { abi: erc20Abi, eventName: ['Approval'] })).eventName,
).toEqualTypeOf<'Approval'>();

// @ts-expect-error A misspelt event.
events(eth, { abi: erc20Abi, eventName: 'Transfers' });
// @ts-expect-error An argument that is not indexed.
events(eth, { abi: erc20Abi, eventName: 'Transfer', args: { value: 1n } });
// @ts-expect-error A value of the wrong type.
events(eth, { abi: erc20Abi, eventName: 'Transfer', args: { to: 1 } });
// @ts-expect-error A misspelt option.
events(eth, { abi: erc20Abi, addresses: [address] });

// Only a start that may be a checkpoint brings rollbacks.
type Transfer = typeof transfer;
const token = { abi: erc20Abi, eventName: 'Transfer' } as const;
expectTypeOf(valueOf(events(eth, { ...token, from: () => 1 }))).toEqualTypeOf<Transfer>();
expectTypeOf(valueOf(events(eth, { ...token, from: saved ?? 1 }))).toEqualTypeOf<
  Transfer | Rollback
>();
const resumed = valueOf(events(eth, { ...token, from: () => Promise.resolve(saved) }));
expectTypeOf(resumed).toEqualTypeOf<Transfer | Rollback>();
if (!isRollback(resumed)) expectTypeOf(resumed.args.value).toEqualTypeOf<bigint>();

// Signatures, and arguments of every kind.
const note = valueOf(
  events(eth, {
    abi: ['event Note(string indexed tag, uint8, (bool on, bytes4[] ids) set, string text)'],
  }),
);
expectTypeOf(note.args.tag).toEqualTypeOf<Hex>();
expectTypeOf(note.args[1]).toEqualTypeOf<number>();
expectTypeOf(note.args.set.ids).toEqualTypeOf<readonly Hex[]>();
expectTypeOf(note.args.text).toEqualTypeOf<string>();

// An ABI that is read at run time, or imported from a JSON file.
declare const loose: EventsAbi;
declare const imported: { type: string; name: string; inputs: { name: string; type: string }[] }[];
declare const lines: string[];
declare const options: EventsOptions;
expectTypeOf(
  valueOf(events(eth, { abi: loose, eventName: anyName, args: { to: 1 } })),
).toEqualTypeOf<EvmEvent<undefined>>();
expectTypeOf(valueOf(events(eth, { abi: imported, eventName: 'Any' })).args.value).toBeUnknown();
expectTypeOf(valueOf(events(eth, { abi: lines, eventName: 'Any' })).args.value).toBeUnknown();
expectTypeOf(valueOf(events(eth, options))).toEqualTypeOf<EvmEvent<undefined> | Rollback>();

// Several contracts.
const factoryAbi = ['event PairCreated(address indexed token, address pair)'] as const;
const pairAbi = [
  'event Sync(uint112 reserve)',
  'event Swap(address indexed to, uint256 amount)',
] as const;
const Factory = { abi: factoryAbi, address };
const created = { createdBy: 'Factory', eventName: 'PairCreated', arg: 'pair' } as const;

const event = valueOf(
  events(eth, {
    contracts: {
      Factory: { abi: factoryAbi, address },
      Pair: {
        abi: pairAbi,
        address: { createdBy: 'Factory', eventName: 'PairCreated', arg: 'pair' },
      },
      Token: { abi: erc20Abi, address: [address], eventName: 'Transfer', args: { to: [address] } },
    },
    from: 1,
  }),
);
expectTypeOf(event.contract).toEqualTypeOf<'Factory' | 'Pair' | 'Token'>();
expectTypeOf(event.eventName).toEqualTypeOf<'PairCreated' | 'Sync' | 'Swap' | 'Transfer'>();
if (event.contract === 'Factory') expectTypeOf(event.args.pair).toEqualTypeOf<Hex>();
if (event.eventName === 'Swap') expectTypeOf(event.args.amount).toEqualTypeOf<bigint>();
expectTypeOf(valueOf(events(eth, { contracts: { Factory }, from: saved })))
  .extract<Rollback>()
  .toEqualTypeOf<Rollback>();

// An object declared apart has its names widened, and still passes.
const contracts = {
  Factory,
  Pair: {
    abi: pairAbi,
    eventName: 'Swap',
    address: { createdBy: 'Factory', eventName: 'PairCreated', arg: 'pair' },
  },
};
expectTypeOf(valueOf(events(eth, { contracts })).eventName).toEqualTypeOf<
  'PairCreated' | 'Sync' | 'Swap'
>();

// @ts-expect-error A misspelt event.
events(eth, { contracts: { Pair: { abi: pairAbi, eventName: 'Swop' } } });
// @ts-expect-error An argument that is not indexed.
events(eth, { contracts: { Pair: { abi: pairAbi, eventName: 'Swap', args: { amount: 1n } } } });
// @ts-expect-error A misspelt factory.
events(eth, {
  contracts: { Factory, Pair: { abi: pairAbi, address: { ...created, createdBy: 'F' } } },
});
// @ts-expect-error A misspelt event of the factory.
events(eth, {
  contracts: { Factory, Pair: { abi: pairAbi, address: { ...created, eventName: 'P' } } },
});
// @ts-expect-error A misspelt argument of that event.
events(eth, { contracts: { Factory, Pair: { abi: pairAbi, address: { ...created, arg: 'p' } } } });
