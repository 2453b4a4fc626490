export { type Checkpoint, checkpointOf } from './checkpoint.js';
export { followChain } from './follow-chain.js';
export {
  type ChainOptions,
  type ChainRecord,
  type ChainStream,
  type FollowOptions,
  type FromHeight,
  isRollback,
  type Rollback,
} from './options.js';
export { scanChain } from './scan-chain.js';
export type {
  BlockLink,
  ChainHistory,
  ChainRange,
  ChainSource,
  OpenBlock,
  RecallableBlock,
} from './source.js';
