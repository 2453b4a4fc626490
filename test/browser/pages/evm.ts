import { createEvm, type EvmOptions } from '@millrace/evm';
import { run } from './report.js';

run((options: EvmOptions) => {
  const client = createEvm(options);
  return [client.blocks$, client];
});
