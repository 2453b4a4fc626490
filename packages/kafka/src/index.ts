export type { KafkaClient } from './clients/driver.js';
export { createKafka, type Kafka } from './create-kafka.js';
export type { KafkaHandle, KafkaOptions } from './runtime.js';
export type { KafkaPublishOptions } from './sink/options.js';
export type { KafkaChainOptions, OpenChain } from './sink/publish-chain.js';
export type {
  DeadLetter,
  KafkaDelivery,
  KafkaGroupOptions,
  KafkaRecord,
  KafkaStreamOptions,
} from './source/options.js';
