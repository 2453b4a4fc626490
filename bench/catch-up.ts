import { createEvm } from '@millrace/evm';
import { startAnvil } from '@millrace/support';
import { startFaultProxy } from '@millrace/testing';
import { BehaviorSubject, first, firstValueFrom } from 'rxjs';
import { createPublicClient, webSocket } from 'viem';
import { median, print, ROUNDS } from './harness.js';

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
    poll: true,
    pollingInterval: 100,
    emitMissed: true,
    emitOnBegin: true,
    onBlock: ({ number }) => onBlock(Number(number)),
  });

/** Seconds from the first missed block's delivery to the last's. */
async function time(follow: Follow): Promise<number> {
  const anvil = await startAnvil('--prune-history');
  const proxy = await startFaultProxy({ target: anvil.url });
  proxy.delay(ONE_WAY_MS);
  const times: number[] = [];
  const height$ = new BehaviorSubject(-1);
  const stop = follow(proxy.url, (height) => {
    if (height !== times.length) {
      throw new Error(`Block ${height} came in place of ${times.length}`);
    }
    times.push(performance.now());
    height$.next(height);
  });
  const reach = async (height: number): Promise<number> => {
    await firstValueFrom(height$.pipe(first((reached) => reached >= height)));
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

export async function compareCatchUps(): Promise<void> {
  // viem logs each failed reconnect as a whole socket object.
  console.error = () => undefined;
  const ourRuns: number[] = [];
  const theirRuns: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    ourRuns.push(await time(millrace));
    theirRuns.push(await time(viem));
  }
  const ours = median(ourRuns);
  const theirs = median(theirRuns);
  print(
    '2,000 blocks at 20 ms a round trip, speed against viem',
    `${(theirs / ours).toFixed(1)}  (${ours.toFixed(2)} s, viem ${theirs.toFixed(1)} s)`,
  );
}
