// What Blockdaemon's memory of handled event ids saves by keeping one iterator, against `dropOldest`.
// Run it with `pnpm bench recent-ids`.
import { dropOldest } from '@millrace/core/internal';
import { createRecentIds } from '../packages/blockdaemon/src/events/recent-ids.js';
import { cpuMsOf } from './cpu-time.js';
import { print } from './harness.js';

const REMEMBERED = 100_000;
const IDS_PER_ROUND = 20_000;

function measure(label: string, add: (id: string) => void): void {
  let count = 0;
  function addNext(): void {
    count++;
    add(`event-${count}`);
  }
  while (count < REMEMBERED) addNext();
  const microseconds = 1000 * cpuMsOf(addNext, IDS_PER_ROUND);
  print(label, `${microseconds.toFixed(2)} µs an id`);
}

const ids = new Set<string>();
measure('One iterator', createRecentIds(REMEMBERED).add);
measure('dropOldest', (id) => {
  ids.add(id);
  dropOldest(ids, REMEMBERED);
});
