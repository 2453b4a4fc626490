// The engine, as our own providers use it. It is not public, and may change in any release.
export { type ChainReader, chainStream, type StreamSpec } from './chain-stream.js';
export { toRollback } from './changes.js';
export type { BlockRef } from './checkpoint.js';
export { checkpointCodec, rollbackCodec } from './codecs.js';
export type * from './engine-source.js';
export { readerOf } from './follow-chain.js';
export { refuseNearMisses } from './near-misses.js';
export { missingBlockError, type RetryContext, retryLookup } from './retry-lookup.js';
export { readSettings, type Settings } from './settings.js';
export { task, type Wait } from './task.js';
export { trackChain, type Tracker } from './tracker.js';
