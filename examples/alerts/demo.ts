import { filter, firstValueFrom, type Observable, skip } from 'rxjs';
import { formatEther } from './ether.js';
import type { Setup } from './pipeline.js';
import type { Local } from './setup.js';

/** Gives the pipeline something to do on the local node. `done$` is what it reports. */
export async function playDemo(
  { slack, minWei }: Setup,
  { node, link }: NonNullable<Local['chain']>,
  simulator: Local['slack'],
  done$: Observable<string>,
): Promise<void> {
  const [from, to] = await node.rpc<string[]>('eth_accounts');

  async function pay(wei: bigint): Promise<void> {
    await node.rpc('anvil_setBalance', from, `0x${(wei + 10n ** 18n).toString(16)}`);
    // Waits until it is mined, or the next payment would set the balance under it.
    await node.rpc('eth_sendTransactionSync', { from, to, value: `0x${wei.toString(16)}` });
  }

  /** Acts, and waits until the pipeline has reported `count` lines of that kind. */
  async function scene(
    title: string,
    act: () => unknown,
    report: RegExp,
    count = 1,
  ): Promise<void> {
    console.log(`\n${title}`);
    const reported$ = done$.pipe(
      filter((line) => report.test(line)),
      skip(count - 1),
    );
    await Promise.all([firstValueFrom(reported$), act()]);
  }

  async function askStatus(): Promise<void> {
    if (!simulator) return;
    await firstValueFrom(slack.status$.pipe(filter(({ state }) => state === 'open')));
    await scene('Someone types /status.', () => simulator.sendCommand('/status'), /status/);
  }

  const small = minWei / 2n;
  const large = minWei * 2n + 1n;
  await scene(
    `${formatEther(small)} ETH is sent, then ${formatEther(large)} ETH.`,
    () => pay(small).then(() => pay(large)),
    /posted/i,
  );
  await askStatus();
  await scene('The link to the node is cut, and stays down.', link.refuse, /issue/, 2);
  await askStatus();
  await scene(
    `${formatEther(minWei * 3n)} ETH is sent meanwhile. Then the link comes back.`,
    () => pay(minWei * 3n).then(link.restore),
    /posted/i,
  );
}
