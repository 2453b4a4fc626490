export { type Bittrex, createBittrex } from './create-bittrex.js';
export { decodePayload } from './payload.js';
export type {
  BittrexChange,
  BittrexDelta,
  BittrexOptions,
  BittrexSummary,
  BittrexTicker,
} from './types.js';
