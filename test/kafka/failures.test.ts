import { createKafka } from '@millrace/kafka';
import { watch } from '@millrace/support';
import kafkajs from 'kafkajs';
import { of } from 'rxjs';
import { expect, it } from 'vitest';

const { KafkaJSNumberOfRetriesExceeded, KafkaJSProtocolError, KafkaJSSASLAuthenticationError } =
  kafkajs as any;
const refusal = (code: number) => new KafkaJSProtocolError({ code, message: `refusal ${code}` });

// These need no cluster: a client stands in that throws kafkajs's own errors.
it.each([
  ['UNAUTHORIZED', new KafkaJSSASLAuthenticationError('SASL PLAIN authentication failed')],
  ['UNAUTHORIZED', refusal(29)],
  ['LIMIT_EXCEEDED', refusal(10)],
  ['SERVER_ERROR', new KafkaJSNumberOfRetriesExceeded(refusal(3), { retryCount: 5 })],
])('fails at once with %s on %s', async (code, cause) => {
  const real = new kafkajs.Kafka({ brokers: [] });
  const failing = {
    connect: () => Promise.reject(cause as Error),
    disconnect: () => Promise.resolve(),
  };
  const kafka = createKafka({
    client: {
      admin: () => ({ ...real.admin(), ...failing }),
      consumer: (config) => ({ ...real.consumer(config), ...failing }),
      producer: () => failing,
    },
  });
  for (const source$ of [kafka.stream('t', { groupId: 'g' }), of(1).pipe(kafka.publish('t'))]) {
    expect(await watch(source$).ended).toMatchObject({ code, cause, retryable: false });
  }
  await kafka.close();
});
