export { type Coinbase, createCoinbase } from './create-coinbase.js';
export type {
  ActivateEvent,
  ChangeEvent,
  DoneEvent,
  FullEvent,
  MatchEvent,
  OpenEvent,
  ReceivedEvent,
  SequencedEvent,
} from './full-events.js';
export type {
  CoinbaseCredentials,
  CoinbaseHeartbeat,
  CoinbaseOptions,
  CoinbaseProduct,
  CoinbaseTicker,
} from './types.js';
