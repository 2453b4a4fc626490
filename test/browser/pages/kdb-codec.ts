import { from, map } from 'rxjs';
import { roundTrip } from './kdb-round-trip.js';
import { run } from './report.js';

run(({ messages }: { messages: Uint8Array[] }) => [from(messages).pipe(map(roundTrip))]);
