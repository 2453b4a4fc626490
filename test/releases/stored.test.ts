// The second promise: what users stored with a release opens whole in every later one.
import { isRollback } from '@millrace/chain';
import { createSocket, parseTaggedJson, stringifyTaggedJson } from '@millrace/core';
import { findProgram, lacks, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startReplay } from '@millrace/testing';
import { lastValueFrom, takeWhile, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { CHAIN_STREAMS, KEPT_CHAIN, type Opened } from './fixtures/chain-streams.js';
import { keptPath, listReleases, readKept, readKeptLines } from './fixtures/kept.js';
import { blocksOf } from './fixtures/node.js';
import { openDatabase } from './fixtures/tables.js';
import { type KeptMessage, startTopics, TOPIC } from './fixtures/topics.js';
import { RECORDED_FRAMES, RECORDED_REPLY, TAGGED_VALUES } from './fixtures/values.js';

const GROWN = { height: 11 };
const REORGED = { height: 11, forkedAt: 5 };
const noKcat = lacks('kcat', findProgram('kcat'));

const idsOf = (records: Opened['canonical']) => records.map(({ id }) => id);

/** Newest first. Two rollbacks in a row so read the same as one that covers both. */
function undoHeights({ from, to }: { from: number; to: number }) {
  return Array.from({ length: to - from + 1 }, (_, index) => `undo block ${to - index}`);
}

/** What a stream gives from a checkpoint up to the head: ids, and each height that is rolled back. */
async function resume({ open, idOf, canonical }: Opened, checkpoint: unknown) {
  const head = canonical.at(-1)!.id;
  const changes$ = open(checkpoint).pipe(takeWhile((change) => idOf(change) !== head, true));
  const changes = await lastValueFrom(changes$.pipe(toArray()));
  return changes.flatMap((change) => (isRollback(change) ? undoHeights(change) : idOf(change)));
}

describe.each(listReleases())('what release %s stored', (release) => {
  const readJsonLines = (name: string) =>
    readKeptLines(release, name).map((line) => JSON.parse(line));

  describe.each(Object.entries(CHAIN_STREAMS))('checkpoints of %s', (name, start) => {
    const kept = readJsonLines('checkpoints.jsonl').filter(({ stream }) => stream === name);

    it('resume with the very next record', async () => {
      const opened = owned(await start(GROWN));
      const ids = idsOf(opened.canonical);
      expect(kept.length).toBeGreaterThan(1);
      for (const { after, checkpoint } of kept) {
        expect(ids).toContain(after);
        expect(await resume(opened, checkpoint)).toEqual(ids.slice(ids.indexOf(after) + 1));
      }
    });

    it('roll back what a reorg has orphaned since', async () => {
      const opened = owned(await start(REORGED));
      const newBranch = opened.canonical.filter(({ height }) => height >= REORGED.forkedAt);
      for (const { checkpoint } of kept) {
        const undone = undoHeights({ from: REORGED.forkedAt, to: checkpoint.number });
        expect(await resume(opened, checkpoint)).toEqual([...undone, ...idsOf(newBranch)]);
      }
    });
  });

  it('tagged JSON reads back with every type, and is still written the same', () => {
    const text = readKept(release, 'tagged.json').trimEnd();
    expect(parseTaggedJson(text)).toEqual(TAGGED_VALUES);
    expect(stringifyTaggedJson(TAGGED_VALUES)).toBe(text);
  });

  it('a recording replays its text, bytes, reconnect and HTTP reply', async () => {
    const replay = owned(await startReplay(keptPath(release, 'recording.jsonl')));
    const parse = (frame: any) => (typeof frame === 'string' ? frame : Uint8Array.from(frame));
    const socket = owned(createSocket({ url: replay.url, parse }));
    const frames = RECORDED_FRAMES.flat();
    expect(await watch(socket.messages$).count(frames.length)).toEqual(frames);
    const reply = await fetch(`${replay.baseUrl}/list?page=1`);
    expect(await reply.text()).toBe(RECORDED_REPLY);
  });

  describe.skipIf(noKcat)('a Kafka journal', () => {
    const messages: KeptMessage[] = readJsonLines('kafka.jsonl');
    const lastBatch = messages.findLastIndex(({ value }) => value.startsWith('{"record"'));

    it.each([
      ['that was closed in order', messages],
      // The last batch's rows and their mark are in the journal, but not yet in the topic.
      ['that died in the middle of a batch', messages.slice(0, lastBatch + 2)],
    ])('lets a new publisher go on, through a reorg, from one %s', async (_, written) => {
      const { kafka, restore } = owned(await startTopics());
      await restore(written);
      const { open, idOf, canonical } = owned(await CHAIN_STREAMS['evm logs'](REORGED));
      const key = (log: any) => log.address;
      const batches = watch(kafka.publishChain(TOPIC, open, { key }));
      await batches.until((all) => all.flat().some((log) => idOf(log) === canonical.at(-1)!.id));

      const original = owned(await CHAIN_STREAMS['evm logs'](KEPT_CHAIN)).canonical;
      const isForked = ({ height }: { height: number }) => height >= REORGED.forkedAt;
      const inTopic = written.filter(({ topic }) => topic === TOPIC).length;
      const published = batches.values
        .flat()
        .map((log) => (log.reverted ? `undo ${idOf(log)}` : idOf(log)));
      expect(published).toEqual([
        ...idsOf(original.slice(inTopic)),
        ...idsOf(original.filter(isForked))
          .reverse()
          .map((id) => `undo ${id}`),
        ...idsOf(canonical.filter(isForked)),
      ]);
    });

    it('has a topic whose records read back whole', async () => {
      const { kafka, restore } = owned(await startTopics());
      await restore(messages);
      const { open, canonical } = owned(await CHAIN_STREAMS['evm logs'](KEPT_CHAIN));
      const fromNode = await watch(open(1)).count(canonical.length);
      const fromTopic = watch(kafka.stream(TOPIC, { groupId: 'reader' }));
      expect(await fromTopic.count(canonical.length)).toEqual(fromNode);
    });
  });
});

// 0.1.0 had no SQL tables.
describe.each(listReleases().filter((release) => release !== '0.1.0'))(
  'the SQL tables of release %s',
  (release) => {
    it('go on from their checkpoint, through a reorg', async () => {
      const { pglite, sync } = owned(await openDatabase());
      for (const line of readKeptLines(release, 'sql.jsonl')) {
        const { text, values } = JSON.parse(line);
        await pglite.query(text, values);
      }

      const commits = await sync(REORGED);
      const { rows } = await pglite.query('SELECT hash FROM payments ORDER BY block_number, hash');
      const hashes = blocksOf(REORGED).flatMap(({ transactions }) =>
        transactions.map(({ hash }) => ({ hash })),
      );
      expect(rows).toEqual(hashes);
      // Blocks 5 to 8 were orphaned, and 5 to 11 are new. Each has three transactions.
      expect(commits.reduce((sum, { deleted }) => sum + deleted, 0)).toBe(12);
      expect(commits.reduce((sum, { inserted }) => sum + inserted, 0)).toBe(21);
    });
  },
);
