// What decoding adds to a stream of logs, with `events` and with viem's `parseEventLogs`.
import { createEvm } from '@millrace/evm';
import { events } from '@millrace/evm/events';
import { type Anvil, assemble, startAnvil } from '@millrace/support';
import { bufferCount, count, lastValueFrom, mergeMap, type Observable } from 'rxjs';
import {
  type AbiEvent,
  encodeAbiParameters,
  type Log,
  parseAbiItem,
  parseEventLogs,
  toEventSelector,
} from 'viem';
import { median, ROUNDS } from './harness.js';

const BLOCKS = 20;
const LOGS_PER_BLOCK = 1000;
const LOGS = BLOCKS * LOGS_PER_BLOCK;
const address = `0x${'ab'.repeat(20)}`;

/** Each event has two indexed addresses, and these values in its data. */
const SAMPLES: Record<string, [AbiEvent, unknown[]]> = {
  'ERC-20 Transfer': [
    parseAbiItem('event Transfer(address indexed from, address indexed to, uint256 value)'),
    [10n ** 21n],
  ],
  'Uniswap V3 Swap': [
    parseAbiItem(
      'event Swap(address indexed sender, address indexed recipient, int256 amount0, int256 amount1, uint160 sqrtPriceX96, uint128 liquidity, int24 tick)',
    ),
    [-(10n ** 21n), 10n ** 9n, 2n ** 100n, 10n ** 19n, -200_000],
  ],
  'A string and an array': [
    parseAbiItem(
      'event Sold(address indexed from, address indexed to, string note, uint256[] ids)',
    ),
    ['Three tickets for the evening', [1n, 2n, 3n]],
  ],
};

/** The client's CPU time for each log, in µs. */
export interface DecodingCost {
  readonly event: string;
  readonly logsAlone: number;
  readonly events: number;
  readonly logsAndViem: number;
}

/** The same thousand recipients come in each block, so viem's cache of checksums always hits. */
async function mineLogs({ rpc }: Anvil, event: AbiEvent, values: unknown[]): Promise<void> {
  const code = assemble(`
    calldatasize 0 32 calldatacopy
    again: 0 mload caller ${toEventSelector(event)} calldatasize 32 log3
    0 mload 1 add 0 mstore ${LOGS_PER_BLOCK} 0 mload lt @again jumpi`);
  await rpc('anvil_setCode', address, `0x${code}`);
  const [from] = await rpc<string[]>('eth_accounts');
  const data = encodeAbiParameters(event.inputs.slice(2), values);
  for (let block = 0; block < BLOCKS; block++) {
    await rpc('eth_sendTransactionSync', { from, to: address, data, gas: '0x1000000' });
  }
  // Blocks this deep are history, and come in ranges.
  await rpc('anvil_mine', 300);
}

async function cpuMicrosOf(stream$: Observable<unknown>): Promise<number> {
  const start = process.cpuUsage();
  const delivered = await lastValueFrom(stream$.pipe(count()));
  const { user, system } = process.cpuUsage(start);
  if (delivered !== LOGS) throw new Error(`${delivered} of ${LOGS} logs were delivered`);
  return (user + system) / LOGS;
}

async function measureSample(
  name: string,
  event: AbiEvent,
  values: unknown[],
): Promise<DecodingCost> {
  const anvil = await startAnvil();
  await mineLogs(anvil, event, values);
  const eth = createEvm({ url: anvil.url });
  const abi = [event];
  const range = { address, from: 1, to: BLOCKS };
  const logs$ = eth.logs({ ...range, topics: [toEventSelector(event)] });
  const byViem$ = logs$.pipe(
    bufferCount(LOGS_PER_BLOCK),
    mergeMap((logs) => parseEventLogs({ abi, logs: logs as unknown as Log[] })),
  );

  const streams = [logs$, events(eth, { abi, ...range }), byViem$];
  const times = streams.map((): number[] => []);
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [at, stream$] of streams.entries()) times[at]?.push(await cpuMicrosOf(stream$));
  }
  eth.close();
  await anvil.close();

  // The first round only warms up.
  const costAt = (at: number): number => Number(median(times[at]?.slice(1) ?? []).toFixed(1));
  return { event: name, logsAlone: costAt(0), events: costAt(1), logsAndViem: costAt(2) };
}

export async function measureDecoding(): Promise<DecodingCost[]> {
  const costs: DecodingCost[] = [];
  for (const [name, [event, values]] of Object.entries(SAMPLES)) {
    costs.push(await measureSample(name, event, values));
  }
  return costs;
}
