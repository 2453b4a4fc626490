import { createBittrex, type BittrexOptions } from '@millrace/signalr/bittrex';
import { run } from './report.js';

run((options: BittrexOptions) => {
  const client = createBittrex(options);
  return [client.trades('USDT-BTC'), client];
});
