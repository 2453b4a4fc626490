// What `receiptProof` costs for a block.
import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { receiptProof } from '@millrace/evm/proof';
import { capturePath, lacksCaptures } from '@millrace/support';
import { cpuMsOf } from './cpu-time.js';

export interface ProofCost {
  readonly block: string;
  readonly receipts: number;
  readonly logs: number;
  readonly receiptsKb: number;
  /** Paid for every block. */
  readonly headerMs: number;
  /** Paid for a block whose bloom matches the filter. */
  readonly receiptsMs: number;
}

function measureBlock(file: string): ProofCost {
  const json = gunzipSync(readFileSync(capturePath('evm', 'blocks', file))).toString();
  const { block, receipts } = JSON.parse(json) as { block: unknown; receipts: unknown[] };
  return {
    block: file.replace('.json.gz', ''),
    receipts: receipts.length,
    logs: receiptProof.provenLogs(block, receipts).length,
    receiptsKb: Math.round(JSON.stringify(receipts).length / 1000),
    headerMs: cpuMsOf(() => receiptProof.checkHeader(block), 200),
    receiptsMs: cpuMsOf(() => receiptProof.provenLogs(block, receipts), 10),
  };
}

/** One row for each recorded block, or none without the recordings. */
export function measureProof(): ProofCost[] {
  return lacksCaptures() ? [] : readdirSync(capturePath('evm', 'blocks')).map(measureBlock);
}
