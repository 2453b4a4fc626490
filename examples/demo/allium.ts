import { createAllium } from '@millrace/allium';
import type { Own } from '@millrace/support';
import { startAlliumSimulator, startFaultProxy } from '@millrace/testing';
import { heading, showBlock, showEvents, showTx, step } from './screen.js';
import { pauseForReader, reaches } from './pacing.js';
import { store } from './store.js';
import { type Tally, tally } from './tally.js';

/** A provider without history: the stream cannot be complete, and says so. */
export async function showAllium(own: Own): Promise<Tally[]> {
  heading('3. Allium (simulator)', 'made-up data, not the live service');
  const simulator = own(await startAlliumSimulator());
  const link = own(await startFaultProxy({ target: simulator.baseUrl }));

  const allium = own(createAllium({ apiKey: simulator.apiKey, baseUrl: link.url }));
  const blocks = store(
    allium.blocks$,
    (block) => `${block.number}`,
    (block) => showBlock(block.number, block.hash ?? ''),
  );
  const txs = store(
    allium.txs$,
    (tx) => `${tx.block_number} ${tx.transaction_index}`,
    (tx) => showTx(tx.block_number ?? 0, tx.hash, tx.value ?? 0n),
  );
  showEvents(allium);

  const mined: number[] = [];
  const reported: string[] = [];
  allium.notices$.subscribe((notice) => {
    if (notice.type !== 'gap' || notice.stream !== 'ethereum.blocks') return;
    const { from = 1, to = 0 } = notice;
    for (let height = from; height <= to; height++) reported.push(`${height}`);
  });

  async function mineLive(): Promise<void> {
    await simulator.whenStreaming('ethereum.blocks', 'ethereum.transactions');
    const height = simulator.mine();
    mined.push(height);
    await Promise.all([blocks.has(`${height}`), txs.has(`${height} 1`)]);
    await pauseForReader();
  }

  step('A block arrives on the socket.');
  await mineLive();

  step('Outage: Allium keeps no history, so the stream says what it missed.');
  link.refuse();
  await Promise.all([
    reaches(allium, 'reconnecting'),
    simulator.until((streams) => streams.length === 0),
  ]);
  mined.push(simulator.mine(), simulator.mine());
  await pauseForReader();
  link.restore();
  await mineLive();

  const accountedFor = [...blocks.keys(), ...reported].sort();
  return [tally('Allium simulator blocks or gaps', accountedFor, mined.map(String))];
}
