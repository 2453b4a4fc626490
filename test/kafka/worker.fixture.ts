// A worker that appends each record to a file which all the workers share, so that the file's
// order is the order in which they were handled.
import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { boundedConcatBatch } from '@millrace/core';
import { createKafka } from '@millrace/kafka';
import { clientFor, quick } from './client.fixture.js';

const { BROKERS, TOPIC, GROUP, FILE, NAME, DIE_AFTER } = process.env as Record<string, string>;
let handled = 0;

async function save(records: { key: number; count: number }[]) {
  await sleep(2);
  appendFileSync(FILE!, records.map(({ key, count }) => `${NAME} ${key} ${count}\n`).join(''));
  handled += records.length;
  // With records handled but not committed, and more in its buffer.
  if (handled >= Number(DIE_AFTER)) process.kill(process.pid, 'SIGKILL');
}

createKafka({ client: clientFor(BROKERS!.split(',')), consumer: quick })
  .stream<any>(TOPIC!, { groupId: GROUP! })
  .pipe(boundedConcatBatch(save, { maxBatch: 50 }))
  .subscribe();
