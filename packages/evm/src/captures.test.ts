import { readFileSync } from 'node:fs';
import { capturePath, lacksCaptures } from '@millrace/support';
import { firstValueFrom } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { client, RpcFailure, scriptedNode } from '../fixtures/evm.js';

const AMOUNTS = new Set(
  `difficulty gasLimit gasUsed baseFeePerGas blobGasUsed excessBlobGas gas gasPrice value v
   maxFeePerGas maxPriorityFeePerGas maxFeePerBlobGas amount`.split(/\s+/),
);
const COUNTS = new Set(
  `number size timestamp blockNumber blockTimestamp transactionIndex logIndex type chainId yParity
   index validatorIndex`.split(/\s+/),
);

/** The reply as it should come out, worked out by field name alone. A block's nonce is bytes. */
const expected = (result: unknown) =>
  JSON.parse(JSON.stringify(result), function (this: any, key, value) {
    if (AMOUNTS.has(key)) return BigInt(value);
    return COUNTS.has(key) || (key === 'nonce' && 'from' in this) ? Number(value) : value;
  });

describe.skipIf(lacksCaptures())('the execution-apis conformance exchanges', () => {
  test('each decodes to exact values, or to the error of the node', async () => {
    const lines = readFileSync(capturePath('evm', 'execution-apis.jsonl'), 'utf8')
      .trim()
      .split('\n');
    expect(lines).toHaveLength(23);
    let response: any;
    const node = await scriptedNode(() => {
      if (response.error) throw new RpcFailure(response.error);
      return response.result;
    });
    const { eth } = client({ url: node.url });

    for (const line of lines) {
      const exchange = JSON.parse(line);
      const { name, request } = exchange;
      response = exchange.response;
      const reply = firstValueFrom(eth.request(request.method as string, request.params));
      if (response.error) {
        const { code: serverCode, message: serverMessage } = response.error;
        await expect(reply, name).rejects.toMatchObject({ serverCode, serverMessage });
      } else {
        expect(await reply, name).toEqual(expected(response.result));
      }
      expect(node.calls.at(-1), name).toEqual({ method: request.method, params: request.params });
    }
  });
});
