import { spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { watch } from '@millrace/support';
import { expect, it, onTestFinished } from 'vitest';
import { setUp } from '../../fixtures/events.js';

const APP = join(import.meta.dirname, '../../fixtures/events-app.ts');

it.each([
  ['consume', 100],
  ['loop', 100],
  ['deliveries', 100],
])(
  'a killed app that reads by %s, %i ahead, has acknowledged only what it finished',
  async (style, maxUnacknowledged) => {
    const { server, mine, acks, peers } = await setUp({}, { maxUnacknowledged });
    const ids = mine(...Array.from({ length: 150 }, (_, index) => index));
    const folder = mkdtempSync(join(tmpdir(), 'millrace-events-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const log = join(folder, 'finished');
    writeFileSync(log, '');
    const finished = () => readFileSync(log, 'utf8').split('\n').filter(Boolean);
    const { apiKey, target, baseUrl } = server;

    function startApp() {
      const args = [
        '--import',
        'tsx',
        APP,
        style,
        log,
        JSON.stringify({ apiKey, target, baseUrl }),
      ];
      const app = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
      onTestFinished(() => void app.kill('SIGKILL'));
      return app;
    }

    for (const killAt of [1, 20]) {
      const app = startApp();
      const begun: string[] = [];
      for await (const id of createInterface(app.stdout)) {
        begun.push(id);
        if (begun.length === killAt) break;
      }
      const gone = watch(peers.values.at(-1)!.text$).ended;
      app.kill('SIGKILL');
      await gone;
      expect(finished()).toEqual(expect.arrayContaining(acks.values));
    }
    expect(acks.values.length).toBeGreaterThan(10);
    expect(server.unacknowledged()).not.toEqual([]);

    startApp().stdout.resume();
    await server.drained();
    expect(new Set(finished())).toEqual(new Set(ids));
  },
);
