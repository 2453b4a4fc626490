import { type CoinbaseOptions, createCoinbase } from '@millrace/coinbase';
import { run } from './report.js';

run((options: CoinbaseOptions) => {
  const coinbase = createCoinbase(options);
  return [coinbase.trades('BTC-USD'), coinbase];
});
