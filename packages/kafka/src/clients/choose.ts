import { MillraceError } from '@millrace/core';
import { confluentDriver } from './confluent.js';
import type { Driver, DriverSettings, KafkaClient } from './driver.js';
import { kafkaJsDriver } from './kafkajs.js';

export function driverFor(client: KafkaClient | undefined, settings: DriverSettings): Driver {
  const methods = [client?.consumer, client?.producer, client?.admin];
  if (!client || methods.some((method) => typeof method !== 'function')) {
    throw new MillraceError('INVALID_ARGUMENT', 'client must be a Kafka client', {
      hint: 'Pass `new Kafka(…)` of kafkajs, or `new KafkaJS.Kafka(…)` of @confluentinc/kafka-javascript.',
    });
  }
  // Creating an admin does no I/O. Only kafkajs's has instrumentation events.
  const isKafkaJs = Object.hasOwn(client.admin() as object, 'events');
  return (isKafkaJs ? kafkaJsDriver : confluentDriver)(client, settings);
}
