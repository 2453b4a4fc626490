export {
  type BitfinexSimulator,
  type BitfinexSimulatorOptions,
  startBitfinexSimulator,
} from './bitfinex.js';
export {
  type CoinbaseSimulator,
  type CoinbaseSimulatorOptions,
  startCoinbaseSimulator,
} from './coinbase.js';
export type {
  MarketControls,
  MarketSimulatorOptions,
  SimulatedBook,
  SimulatedLevel,
  SimulatedTrade,
} from './market-model.js';
