export {
  type ChainOptions,
  type Checkpoint,
  checkpointOf,
  isRollback,
  type Rollback,
} from '@millrace/chain';
export { type Blockdaemon, createBlockdaemon } from './create-blockdaemon.js';
export type { BlockdaemonOptions, BlockOptions, Protocol, TxFilter, TxOptions } from './options.js';
export type { BlockdaemonBlock, BlockdaemonTransaction, EventMeta, TxEvent } from './records.js';
