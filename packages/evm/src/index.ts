export {
  type ChainOptions,
  type Checkpoint,
  checkpointOf,
  isRollback,
  type Rollback,
} from '@millrace/chain';
export {
  createEvm,
  type Evm,
  type EvmRequest,
  type EvmSubscribe,
  type LogOptions,
  type SubscribeOptions,
} from './create-evm.js';
export type { LogFilter } from './log-filter.js';
export type { BlockTag, EvmCall, EvmMethods, EvmResult, LogQuery, Quantity } from './methods.js';
export type * from './records.js';
export type { EvmOptions } from './rpc.js';
