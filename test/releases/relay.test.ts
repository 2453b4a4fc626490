// Pages and relays are upgraded at different times, so each must understand the other's last release.
import { once } from 'node:events';
import { createRelayClient } from '@millrace/relay/client';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { readRecording, startReplay } from '@millrace/testing';
import { fromEvent } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { keptPath, listReleases } from './fixtures/kept.js';
import { converse, EXPECTED_ANSWERS, startKeptRelay } from './fixtures/relay-conversation.js';

/** Connects as every released client does. */
async function connect(url: string) {
  const socket = new WebSocket(url, 'millrace.relay.v1');
  const received = watch(fromEvent(socket, 'message', (event: any) => String(event.data)));
  await once(socket, 'open');
  return owned({ socket, received, close: () => socket.terminate() });
}

/** A relay draws its epochs at random, and the words of an error may change. */
function comparable(frame: string) {
  return JSON.parse(frame, (key, value) =>
    ['epoch', 'message'].includes(key) ? typeof value : value,
  );
}

const epochIn = (frame: string) => /"epoch":"([^"]+)"/.exec(frame)?.[1];

describe.each(listReleases())('the relay conversation of release %s', (release) => {
  const path = keptPath(release, 'relay.jsonl');

  it("is held by today's client with that release's relay", async () => {
    const replay = owned(await startReplay(path, { maxWaitMs: 30_000 }));
    const sent: unknown[] = [];
    const client = owned(
      createRelayClient({
        url: replay.url,
        trace: (frame) => frame.dir === 'out' && sent.push(frame.data),
      }),
    );
    // The recording itself hangs up where the link was cut.
    expect(await converse(client, () => undefined)).toEqual(EXPECTED_ANSWERS);

    // The old relay's answers count only if it was asked what it was asked then.
    const kept = (await readRecording(path)).flatMap((entry) =>
      entry.dir === 'out' ? [entry.data] : [],
    );
    expect(sent).toEqual(kept);
  });

  it("is held by that release's client with today's relay", async () => {
    const relay = owned(await startKeptRelay());
    const todaysEpochs = new Map<string | undefined, string | undefined>();
    let link = await connect(relay.url);
    let read = 0;

    for (const entry of await readRecording(path)) {
      if (entry.dir === 'close') {
        link.close();
        link = await connect(relay.url);
        read = 0;
        continue;
      }
      const kept = entry.data as string;
      const epoch = epochIn(kept);
      if (entry.dir === 'out') {
        link.socket.send(epoch ? kept.replace(epoch, todaysEpochs.get(epoch)!) : kept);
        continue;
      }
      read++;
      const frame = (await link.received.count(read))[read - 1]!;
      // A newer relay may add members, which an older client ignores.
      expect(comparable(frame)).toMatchObject(comparable(kept));
      todaysEpochs.set(epoch, epochIn(frame));
    }
    expect(read).toBeGreaterThan(0);
  });
});
