export { startBitfinexSimulator, } from './bitfinex.js';
export { startCoinbaseSimulator, } from './coinbase.js';
