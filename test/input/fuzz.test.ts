import { setTimeout as sleep } from 'node:timers/promises';

import { MillraceError } from '@millrace/core';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { retry, tap, timer } from 'rxjs';
import { expect, it } from 'vitest';

import { type Framing, KDB_IPC, WEB_SOCKET } from '../soak/frames.js';
import { createRandom } from '../soak/random.js';
import { SCENARIOS } from '../soak/scenarios/index.js';
import { startFrameProxy } from '../soak/frame-proxy.js';
import { KEY } from './fixtures/clients.js';
import { expectFitToShow, mutate } from './fixtures/mutate.js';
import { guardBuiltIns } from './fixtures/prototypes.js';

// An uncaught exception or rejection fails the whole run, so no test here looks for one.

const SEED = process.env.FUZZ_SEED ?? '1';
const MUTANTS = Number(process.env.FUZZ_FRAMES ?? 400);
const MUTANTS_A_FRAME = 8;

/** The simulators' own keys. Any other client is given `KEY` in its URL. */
const KEYS: Record<string, string> = {
  allium: 'simulated-allium-key',
  blockdaemon: 'blockdaemon-test-key',
  slack: 'xapp-simulated',
};

/** A scenario reads an untyped record as it would a good one, and that is no fault of the client. */
const isOurReading = (error: Error) =>
  !(error instanceof MillraceError) &&
  /^ +at .*/m.exec(error.stack!.replace(/.*<anonymous>\)\n/g, ''))![0].includes('test/soak/');

guardBuiltIns();

it.each(SCENARIOS)('$name outlives near misses of its own frames', async ({ name, start }) => {
  const random = createRandom(SEED, name);
  const stage = owned(await start(createRandom(SEED, name, 'records')));
  const ownKey = KEYS[name.split('-')[0]!];
  const key = ownKey ?? KEY;

  let mutants = 0;
  const framing = stage.url.startsWith('tcp:') ? KDB_IPC : WEB_SOCKET;
  // The tap passes each frame through `fragment`. Here that surrounds the frame with its mutants.
  const mutating: Framing = {
    ...framing,
    fragment(frame) {
      const payload = framing.payloadOf(frame)!;
      const frames = Array.from({ length: MUTANTS_A_FRAME }, () =>
        framing.withPayload(frame, mutate(payload, key, random)),
      );
      frames.splice(random.below(frames.length), 0, frame);
      mutants += MUTANTS_A_FRAME;
      return Buffer.concat(frames);
    },
  };
  const link = owned(await startFrameProxy(stage.url, mutating));
  const {
    client,
    feeds = [],
    calls,
  } = stage.connect(ownKey ? link.url : link.url.replace('//', `//me:${key}@`));
  owned(client);
  const notices = watch(client.notices$).values;
  const statuses = watch(client.status$).values;

  // A stream may end, if it says why. Its user then opens it again.
  const errors: unknown[] = [];
  const open = (feed: (typeof feeds)[number]) =>
    watch(
      feed
        .open()
        .pipe(
          tap({ error: (error: Error) => isOurReading(error) || errors.push(error) }),
          retry({ delay: () => timer(5) }),
        ),
    );
  const streams = feeds.map(open);
  let serial = 0;
  let replies = 0;
  async function call() {
    serial++;
    const reply = calls && watch(calls.request(serial, true));
    const error = await reply?.ended;
    if (error) errors.push(error);
    else if (reply) replies++;
    return reply?.values[0];
  }

  /** Has the server send until each stream gives one of the records that follow. */
  async function expectAllToFlow() {
    for (const [index, feed] of feeds.entries()) {
      const { values } = streams[index]!;
      const seen = values.length;
      const sent = feed.sent().length;
      const isFresh = (value: any) =>
        feed
          .sent()
          .slice(sent)
          .includes(value.text ?? value);
      await expect
        .poll(
          async () => {
            await feed.send();
            return values.slice(seen).some(isFresh);
          },
          {
            interval: 20,
            timeout: 20_000,
            message: `${feed.stream} flows`,
          },
        )
        .toBe(true);
    }
    if (calls) {
      await expect
        .poll(async () => (await call()) === calls.replyTo(serial), { timeout: 20_000 })
        .toBe(true);
    }
  }

  await expectAllToFlow();
  const delivered = () => replies + streams.reduce((sum, { values }) => sum + values.length, 0);
  const before = delivered();
  link.settings.fragments = true;
  // It goes on until some record or reply has come through among the mutants.
  while (mutants < MUTANTS || delivered() === before) {
    for (const feed of feeds) await feed.send();
    await call();
    await sleep(2);
  }
  // Once more from a new link, for the greeting, the replies to subscriptions and the snapshots.
  link.endWith(Buffer.alloc(0));
  for (let round = 0; round < 60 && mutants < 2 * MUTANTS; round++) {
    for (const feed of feeds) await feed.send();
    await sleep(2);
  }
  link.settings.fragments = false;
  // A well-formed lie, such as another channel's id in a reply, can mislead a link for as long as it lasts.
  link.endWith(Buffer.alloc(0));
  await expectAllToFlow();

  expect(errors.filter((error) => !(error instanceof MillraceError))).toEqual([]);
  expectFitToShow([errors, notices, statuses], key);
});
