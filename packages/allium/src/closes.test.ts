import { owned } from '@millrace/support/vitest';
import { startServer } from '@millrace/testing';
import { firstValueFrom } from 'rxjs';
import { expect, it } from 'vitest';
import { createAllium } from './index.js';

/** Each connection is accepted and closed, until the third, which gets a block. */
async function closing(code: number, reason: string) {
  let connections = 0;
  const { baseUrl } = owned(
    await startServer({
      onPeer: (peer) => (++connections < 3 ? peer.close(code, reason) : peer.send('{"number":1}')),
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
  const { blocks$ } = await closing(code, reason);
  const refusal = { code: 'UNAUTHORIZED', serverCode: code };
  await expect(firstValueFrom(blocks$)).rejects.toMatchObject(refusal);
});

it('any other close is healed', async () => {
  const { blocks$ } = await closing(1008, 'Slow consumer');
  expect(await firstValueFrom(blocks$)).toEqual({ number: 1 });
});
