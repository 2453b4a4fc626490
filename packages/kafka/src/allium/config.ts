import { MillraceError } from '@millrace/core';
import { requireOptions, requireText } from '@millrace/core/provider';

/** What Allium gives an account for its Kafka cluster. */
export interface AlliumKafkaLogin {
  /** The bootstrap servers, as a list or joined by commas. */
  readonly brokers: string | readonly string[] | undefined;
  readonly username: string | undefined;
  readonly password: string | undefined;
}

export interface AlliumKafkaConfig {
  brokers: string[];
  ssl: true;
  sasl: { mechanism: 'plain'; username: string; password: string };
}

function toBroker(text: string): string {
  const broker = text.trim().replace(/^\w+:\/\/|\/+$/g, '');
  if (/^([\w.-]+|\[[\da-f:]+\]):\d+$/i.test(broker)) return broker;
  throw new MillraceError('INVALID_ARGUMENT', 'Each of brokers must be host:port');
}

/** Allium's SASL_SSL and PLAIN settings, for `new Kafka(config)` or `{ kafkaJS: config }`. */
export function alliumKafkaConfig(login: AlliumKafkaLogin): AlliumKafkaConfig {
  requireOptions(login, 'brokers, username, password');
  const list = requireText('brokers', [login.brokers ?? []].flat().join(','));
  return {
    brokers: (list.match(/[^\s,]+/g) ?? ['']).map(toBroker),
    ssl: true,
    sasl: {
      mechanism: 'plain',
      username: requireText('username', login.username),
      password: requireText('password', login.password),
    },
  };
}
