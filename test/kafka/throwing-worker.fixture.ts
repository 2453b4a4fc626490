// A plain subscriber that throws. RxJS rethrows that on a timer, where it ends the process.
import { createKafka } from '@millrace/kafka';
import { clientFor, quick } from './client.fixture.js';

const { BROKERS, TOPIC, GROUP } = process.env as Record<string, string>;

// As Node's default does, but quietly and with a code that the test can tell from any other failure.
process.on('uncaughtException', ({ message }) => process.exit(message === 'disk full' ? 7 : 1));

createKafka({ client: clientFor(BROKERS!.split(',')), consumer: quick })
  .stream(TOPIC!, { groupId: GROUP! })
  .subscribe((value) => {
    if (value === 6) throw new Error('disk full');
  });
