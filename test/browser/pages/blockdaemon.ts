import { createBlockdaemon, type BlockdaemonOptions } from '@millrace/blockdaemon';
import { run } from './report.js';

run((options: BlockdaemonOptions) => {
  const client = createBlockdaemon(options);
  return [client.txs$, client];
});
