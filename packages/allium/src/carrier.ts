// For code that carries Allium's topics by other means than the socket, such as Kafka.
export { alliumTopic, type AlliumTopic } from './records/topics.js';
export { type AlliumControls, alliumControls, alliumStreams } from './streams/options.js';
