import { invalidArgument } from '@millrace/core/internal';
import { confluentDriver } from './confluent.js';
import type { Driver, DriverSettings, KafkaClient } from './driver.js';
import { kafkaJsDriver } from './kafkajs.js';

/** Tells which library a client comes from, and returns the driver for it. */
export function driverFor(client: KafkaClient | undefined, settings: DriverSettings): Driver {
  const methods = [client?.consumer, client?.producer, client?.admin];
  if (!client || methods.some((method) => typeof method !== 'function')) {
    throw invalidArgument(
      'client must be a Kafka client',
      'Pass `new Kafka(…)` of kafkajs, or `new KafkaJS.Kafka(…)` of @confluentinc/kafka-javascript.',
    );
  }
  // Creating an admin does no I/O. Only kafkajs's has instrumentation events.
  const isKafkaJs = Object.hasOwn(client.admin() as object, 'events');
  return isKafkaJs ? kafkaJsDriver(client, settings) : confluentDriver(client, settings);
}
