// The scripted node's blocks, made on demand as JSON text so that the node is never the bottleneck.
import { createHash } from 'node:crypto';
import { addressOf, type ChainPlan } from './plan.js';

const TRANSFER = '0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef';
/** About as full as a mainnet block's. */
const BLOOM = `0x${'7dbe'.repeat(128)}`;
const NOISE = createHash('sha256').update('millrace').digest('hex');

const hex = (value: number): string => `0x${value.toString(16)}`;
const hashOf = (height: number, index: number): string =>
  `0x${height.toString(16).padStart(8, '0')}${index.toString(16).padStart(6, '0')}${NOISE.slice(14)}`;

export const heightIn = (hash: string): number => parseInt(hash.slice(2, 10), 16);

export interface Blocks {
  readonly header: (height: number) => string;
  readonly block: (height: number, isFull: boolean) => string;
  readonly receipts: (height: number) => string;
  /** Which logs of a block an address filter matches, by their index. */
  readonly matching: (address: string | string[] | undefined) => number[];
  readonly log: (height: number, index: number) => string;
}

export function createBlocks({ txsPerBlock, logsPerBlock, contracts }: ChainPlan): Blocks {
  const allLogs = Array.from({ length: logsPerBlock }, (_, index) => index);
  const allTxs = Array.from({ length: txsPerBlock }, (_, index) => index);
  const addresses = allLogs.map((index) => addressOf(Math.min(index, contracts)));
  const txOf = (index: number): number => Math.floor((index * txsPerBlock) / logsPerBlock);
  const blockHash = (height: number): string => hashOf(height, 0xffffff);
  const place = (height: number, tx: number): string =>
    `"blockHash":"${blockHash(height)}","blockNumber":"${hex(height)}","transactionIndex":"${hex(tx)}"`;

  const fields = (height: number): string =>
    `"number":"${hex(height)}","hash":"${blockHash(height)}","parentHash":"${blockHash(Math.max(0, height - 1))}",` +
    `"timestamp":"${hex(1_700_000_000 + 12 * height)}","logsBloom":"${BLOOM}","miner":"${addressOf(0)}",` +
    `"gasLimit":"0x1c9c380","gasUsed":"0xe4e1c0","baseFeePerGas":"0x3b9aca00","difficulty":"0x0",` +
    `"nonce":"0x0000000000000000","extraData":"0x${NOISE}","mixHash":"0x${NOISE}","stateRoot":"0x${NOISE}",` +
    `"sha3Uncles":"0x${NOISE}","receiptsRoot":"0x${NOISE}","transactionsRoot":"0x${NOISE}",` +
    `"withdrawalsRoot":"0x${NOISE}","parentBeaconBlockRoot":"0x${NOISE}","blobGasUsed":"0x0","excessBlobGas":"0x0"`;

  const transaction = (height: number, tx: number): string =>
    `{"hash":"${hashOf(height, tx)}",${place(height, tx)},"from":"${addressOf(tx)}","to":"${addressOf(1)}",` +
    `"value":"0x16345785d8a0000","gas":"0x1d4c0","gasPrice":"0x3b9aca00","maxFeePerGas":"0x77359400",` +
    `"maxPriorityFeePerGas":"0x3b9aca0","nonce":"${hex(height)}","input":"0xa9059cbb${NOISE.repeat(4)}",` +
    `"type":"0x2","chainId":"0x1","accessList":[],"v":"0x1","yParity":"0x1","r":"0x${NOISE}","s":"0x${NOISE}"}`;

  const log = (height: number, index: number): string =>
    `{"address":"${addresses[index] as string}","topics":["${TRANSFER}","${hashOf(0, index)}","0x${NOISE}"],` +
    `"data":"0x${NOISE}",${place(height, txOf(index))},"transactionHash":"${hashOf(height, txOf(index))}",` +
    `"logIndex":"${hex(index)}","removed":false}`;

  function receipt(height: number, tx: number): string {
    const logs = allLogs.filter((index) => txOf(index) === tx).map((index) => log(height, index));
    return `{"transactionHash":"${hashOf(height, tx)}",${place(height, tx)},"logs":[${logs.join()}]}`;
  }

  return {
    log,
    header: (height) => `{${fields(height)}}`,
    receipts: (height) => `[${allTxs.map((tx) => receipt(height, tx)).join()}]`,
    block(height, isFull) {
      const listed = allTxs.map((tx) =>
        isFull ? transaction(height, tx) : `"${hashOf(height, tx)}"`,
      );
      return `{${fields(height)},"transactions":[${listed.join()}]}`;
    },
    matching(address) {
      const wanted = address && new Set([address].flat());
      return allLogs.filter((index) => !wanted || wanted.has(addresses[index] as string));
    },
  };
}
