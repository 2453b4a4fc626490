export { type AlliumKafkaConfig, alliumKafkaConfig, type AlliumKafkaLogin } from './config.js';
export {
  type AlliumKafka,
  type AlliumKafkaOptions,
  createAlliumKafka,
} from './create-allium-kafka.js';
