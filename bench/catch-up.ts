import { createEvm } from '@millrace/evm';
import { startAnvil } from '@millrace/support';
import { startFaultProxy } from '@millrace/testing';
import { createPublicClient, webSocket } from 'viem';

const BLOCKS = 2000;
const ONE_WAY_MS = 10;

type Follow = (url: string, onBlock: (height: number) => void) => () => void;

const millrace: Follow = (url, onBlock) => {
  const eth = createEvm({ url });
  eth.blocks({ from: 0 }).subscribe(({ number }) => onBlock(number));
  return eth.close;
};

/** `emitMissed` works only when polling. It fetches ten blocks at a time. */
const viem: Follow = (url, onBlock) =>
  createPublicClient({
    transport: webSocket(url, { reconnect: { attempts: 100, delay: 200 } }),
  }).watchBlocks({
    ...{ poll: true, pollingInterval: 100, emitMissed: true, emitOnBegin: true },
    onBlock: ({ number }) => onBlock(Number(number)),
  });

/** Seconds from the first missed block's delivery to the last's. */
async function time(follow: Follow): Promise<number> {
  const anvil = await startAnvil('--prune-history');
  const proxy = await startFaultProxy({ target: anvil.url });
  proxy.delay(ONE_WAY_MS);
  const times: number[] = [];
  let wake = (): void => undefined;
  const stop = follow(proxy.url, (height) => {
    if (height !== times.length)
      throw new Error(`Block ${height} came in place of ${times.length}`);
    times.push(performance.now());
    wake();
  });
  const reach = async (height: number): Promise<number> => {
    while (times.length <= height) await new Promise<void>((resolve) => (wake = resolve));
    return times[height] as number;
  };
  await reach(0);
  proxy.refuse();
  await anvil.rpc('anvil_mine', BLOCKS);
  proxy.restore();
  proxy.delay(ONE_WAY_MS);
  const seconds = ((await reach(BLOCKS)) - (await reach(1))) / 1000;
  stop();
  await Promise.all([proxy.close(), anvil.close()]);
  return seconds;
}

export async function timeCatchUps(): Promise<{ millrace: number; viem: number }> {
  // viem logs each failed reconnect as a whole socket object.
  console.error = () => undefined;
  return { millrace: await time(millrace), viem: await time(viem) };
}
