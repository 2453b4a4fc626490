// What the chain engine's two speed tricks buy for each record that it emits: the private-field
// stamp against a WeakMap, and the copy that begins with an empty spread against a plain one.
// Run it with `pnpm bench stamp`.
import type { Checkpoint } from '@millrace/chain';
import { copyRecord } from '../../packages/chain/src/copy-record.js';
import { withCheckpoint } from '../../packages/chain/src/stamp.js';
import { median, print, ROUNDS } from '../harness.js';

const RECORDS_PER_ROUND = 300_000;
/** A consumer holds on to its newest records for a while, as a batch for a database does. */
const HELD_RECORDS = 1000;

const logs = Array.from({ length: 1000 }, (_, index) => ({
  address: `0xa${index}`,
  topics: [`0xb${index}`],
  data: `0xc${index}`,
  blockNumber: index,
  blockHash: `0xd${index}`,
  transactionHash: `0xe${index}`,
  transactionIndex: index,
  logIndex: index,
  removed: false,
}));

type Emit = (log: object, checkpoint: () => Checkpoint) => object;

const checkpoints = new WeakMap<object, () => Checkpoint>();
const WAYS: Record<string, Emit> = {
  'Both tricks': (log, checkpoint) => withCheckpoint(copyRecord(log, false), checkpoint),
  'A WeakMap in place of the stamp': (log, checkpoint) => {
    const record = copyRecord(log, false);
    checkpoints.set(record, checkpoint);
    return record;
  },
  'A plain spread in place of copyRecord': (log, checkpoint) =>
    withCheckpoint({ ...log, reverted: false }, checkpoint),
};

/** The CPU time for one record in nanoseconds, garbage collection included. */
function measure(emit: Emit): number {
  const held: object[] = [];
  const start = process.cpuUsage();
  for (let count = 0; count < RECORDS_PER_ROUND; count++) {
    const log = logs[count % logs.length] as object;
    held[count % HELD_RECORDS] = emit(log, () => ({
      version: 1,
      number: count,
      hash: '',
      ancestors: [],
    }));
  }
  const { user, system } = process.cpuUsage(start);
  return ((user + system) * 1000) / RECORDS_PER_ROUND;
}

// The ways take turns, so that all meet the same state of the machine. The first round warms up.
const results = Object.entries(WAYS).map(([name, emit]) => ({ name, emit, costs: [] as number[] }));
for (let round = 0; round <= ROUNDS; round++) {
  for (const { emit, costs } of results) {
    const cost = measure(emit);
    if (round > 0) costs.push(cost);
  }
}
for (const { name, costs } of results) {
  const range = `${Math.min(...costs).toFixed(0)} to ${Math.max(...costs).toFixed(0)}`;
  print(name, `${median(costs).toFixed(0)} ns a record  (${range})`);
}
