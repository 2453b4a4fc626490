// Follows the chain at RPC_URL, from the height FIRST_BLOCK, and publishes its transfer logs.
import { createEvm } from '@millrace/evm';
import { connect, LOGS, recipientOf, setting, supervise } from './shared.js';

const TRANSFER = '0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef';

const eth = createEvm({ url: setting('RPC_URL') });
const first = Number(setting('FIRST_BLOCK'));
const kafka = connect();
supervise('ingester', kafka, eth.close);

kafka
  .publishChain(LOGS, (from) => eth.logs({ topics: [TRANSFER], from: from ?? first }), {
    // A log and its revert have the same recipient, and so stay in order.
    key: recipientOf,
  })
  .subscribe();
