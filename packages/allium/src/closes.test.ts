import { owned } from '@millrace/support/vitest';
import { startServer } from '@millrace/testing';
import { firstValueFrom } from 'rxjs';
import { expect, it } from 'vitest';
import { createAllium } from './index.js';

/** Each connection is accepted and closed, until the third, which gets a block. */
async function clientOfClosingServer(code: number, reason: string) {
  let connections = 0;
  const { baseUrl } = owned(
    await startServer({
      onPeer(peer) {
        connections++;
        if (connections < 3) peer.close(code, reason);
        else peer.send('{"number":1}');
      },
    }),
  );
  const retry = { initialDelayMs: 5, maxDelayMs: 20 };
  return owned(createAllium({ apiKey: 'some-key', baseUrl, retry }));
}

it.each([
  [1008, 'Invalid API key'],
  [1000, 'Unauthorized'],
  [4401, ''],
  [4403, ''],
])('close code %i with %j refuses the key', async (code, reason) => {
  const { blocks$ } = await clientOfClosingServer(code, reason);
  const refusal = { code: 'UNAUTHORIZED', serverCode: code };
  await expect(firstValueFrom(blocks$)).rejects.toMatchObject(refusal);
});

it('any other close leads to a reconnect', async () => {
  const { blocks$ } = await clientOfClosingServer(1008, 'Slow consumer');
  expect(await firstValueFrom(blocks$)).toEqual({ number: 1 });
});
