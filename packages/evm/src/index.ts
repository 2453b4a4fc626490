export {
  type ChainOptions,
  type Checkpoint,
  checkpointOf,
  isRollback,
  type Rollback,
} from '@millrace/chain';
export { createEvm } from './create-evm.js';
export type { Evm, EvmRequest, EvmSubscribe } from './evm.js';
export type { LogFilter } from './log-filter.js';
export type { BlockTag, EvmCall, EvmMethods, EvmResult, LogQuery, Quantity } from './methods.js';
export type {
  EvmEndpoint,
  EvmOptions,
  LogOptions,
  ReceiptOptions,
  SubscribeOptions,
  TxOptions,
} from './options.js';
export type * from './records.js';
