// Serves the transfers to browsers on PORT, and prints its URL. Each relay needs its own RELAY_NAME.
import { startRelay } from '@millrace/relay';
import { connect, setting, supervise, type Transfer, TRANSFERS } from './shared.js';

const kafka = connect();
// A group of its own, since every relay needs every record.
const groupId = `relay-${setting('RELAY_NAME')}`;

export const relay = await startRelay({
  port: Number(process.env.PORT ?? 0),
  upstream: kafka,
  streams: { transfers: kafka.stream<Transfer>(TRANSFERS, { groupId, from: 'latest' }) },
});
supervise('relay', kafka, relay.close);
console.log(relay.url);
