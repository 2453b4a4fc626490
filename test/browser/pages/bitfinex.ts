import { createBitfinex, type BitfinexOptions } from '@millrace/bitfinex';
import { run } from './report.js';

run((options: BitfinexOptions) => {
  const client = createBitfinex(options);
  return [client.trades('tBTCUSD'), client];
});
