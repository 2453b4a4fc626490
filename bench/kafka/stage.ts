// The work of the ingester, a worker or a relay's reader, on made-up logs.
import { type BlockLink, followChain } from '@millrace/chain';
import type { EvmLog } from '@millrace/evm';
import {
  asyncScheduler,
  observeOn,
  BehaviorSubject,
  filter,
  first,
  firstValueFrom,
  map,
  type Observable,
  ReplaySubject,
  scan,
} from 'rxjs';
import {
  connect,
  isErc20,
  LOGS,
  recipientOf,
  setting,
  toTransfer,
  TRANSFERS,
} from '../../examples/kafka/shared.js';
import { logAt, serveRounds, word } from './rounds.js';

const LOGS_PER_BLOCK = 200;
const role = setting('ROLE');
const records = Number(setting('RECORDS'));
const kafka = connect();
const heads$ = new ReplaySubject<BlockLink>();

/** How many records each step has finished. */
function work$(): Observable<number> {
  const size = map((batch: unknown[]) => batch.length);
  if (role === 'reader') return kafka.stream(TRANSFERS, { groupId: role }).pipe(map(() => 1));
  if (role === 'worker') {
    const logs$ = kafka.stream<EvmLog>(LOGS, { groupId: role });
    const transfers$ = logs$.pipe(filter(isErc20), map(toTransfer));
    return transfers$.pipe(kafka.publish(TRANSFERS, { key: ({ to }) => to }), size);
  }
  const recordsOf = ({ number }: BlockLink): Promise<EvmLog[]> =>
    Promise.resolve(Array.from({ length: LOGS_PER_BLOCK }, (_, index) => logAt(number, index)));
  const open = (): Observable<EvmLog> =>
    followChain({ heads$: heads$.pipe(observeOn(asyncScheduler)), recordsOf });
  return kafka.publishChain(LOGS, open, { key: recipientOf }).pipe(size);
}

const done$ = new BehaviorSubject(0);
work$()
  .pipe(scan((sum, count) => sum + count, 0))
  .subscribe(done$);

let wanted = 0;
await serveRounds(() => {
  const height = wanted / LOGS_PER_BLOCK;
  wanted += records;
  for (let number = height + 1; number <= wanted / LOGS_PER_BLOCK; number++) {
    heads$.next({ number, hash: word(number), parentHash: word(number - 1) });
  }
  return firstValueFrom(done$.pipe(first((done) => done >= wanted)));
});
