// An app that logs each event once it has finished with it. Arguments: a style, a log and options.
import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { asyncScheduler, mergeMap, observeOn } from 'rxjs';
import { type BlockdaemonEvent, createBlockdaemonEvents } from './index.js';

const [style, log = '', options = ''] = process.argv.slice(2);
const client = createBlockdaemonEvents(JSON.parse(options));

async function handle({ id = '' }: BlockdaemonEvent) {
  process.stdout.write(`${id}\n`);
  await sleep(5);
  appendFileSync(log, `${id}\n`);
}

if (style === 'consume') client.consume(handle).subscribe();
else if (style === 'loop') for await (const event of client.stream()) await handle(event);
else {
  const acknowledged$ = client.deliveries().pipe(
    observeOn(asyncScheduler),
    mergeMap(({ value, ack }) => handle(value).then(ack), 4),
  );
  acknowledged$.subscribe();
}
