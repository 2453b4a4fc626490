import { invalidArgument } from '@millrace/core/internal';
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

const SCHEME_OR_TRAILING_SLASHES = /^\w+:\/\/|\/+$/g;
const HOST_AND_PORT = /^([\w.-]+|\[[\da-f:]+\]):\d+$/i;

/** Takes a broker as it may be pasted, such as `SASL_SSL://host:9092`. */
function toBroker(text: string): string {
  const broker = text.trim().replace(SCHEME_OR_TRAILING_SLASHES, '');
  if (HOST_AND_PORT.test(broker)) return broker;
  throw invalidArgument('Each of brokers must be host:port');
}

/** Allium's SASL_SSL and PLAIN settings, for `new Kafka(config)` or `{ kafkaJS: config }`. */
export function alliumKafkaConfig(login: AlliumKafkaLogin): AlliumKafkaConfig {
  requireOptions(login, 'brokers, username, password');
  const list = requireText('brokers', [login.brokers ?? []].flat().join(','));
  // A list of commas alone names no broker, and is refused as an empty one is.
  const brokers = list.match(/[^\s,]+/g) ?? [''];
  return {
    brokers: brokers.map(toBroker),
    ssl: true,
    sasl: {
      mechanism: 'plain',
      username: requireText('username', login.username),
      password: requireText('password', login.password),
    },
  };
}
