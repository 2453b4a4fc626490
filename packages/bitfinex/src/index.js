export { createBitfinex } from './create-bitfinex.js';
