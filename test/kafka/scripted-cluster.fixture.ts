import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { lacks } from '@millrace/support';
import { built } from './client.fixture.js';

export const lacksScriptedCluster = () =>
  lacks("Confluent's client (`pnpm confluent`)", existsSync(built('scripted-cluster')));

/** Kafka's numbers for its requests. */
export const API = { produce: 0, fetch: 1, offsetFetch: 9, findCoordinator: 10, joinGroup: 11 };

/** The mock cluster of `scripted-cluster.c`, which lists the commands. */
export async function startScriptedCluster(brokerCount = 1) {
  const child = spawn(built('scripted-cluster'), [String(brokerCount)], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const readLine = async () => String((await lines.next()).value);

  return {
    brokers: (await readLine()).split(','),
    order: async (...words: (string | number)[]) => {
      child.stdin.write(`${words.join(' ')}\n`);
      const answer = await readLine();
      if (answer !== 'NO_ERROR') throw new Error(`${words.join(' ')}: ${answer}`);
    },
    close: async () => {
      child.kill('SIGKILL');
      await exited;
    },
  };
}
