export { type BlockdaemonEvents, createBlockdaemonEvents } from './create-blockdaemon-events.js';
export type { BlockdaemonEventsOptions, EventDelivery, EventStreamOptions } from './options.js';
export type { BlockdaemonEvent, EventFee, EventTransfer } from './records.js';
export type { NewStreamRule, NewStreamTarget, StreamRule, StreamTarget } from './setup.js';
