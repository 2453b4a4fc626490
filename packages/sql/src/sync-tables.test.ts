import { MillraceError } from '@millrace/core';
import { watch } from '@millrace/support';
import fc from 'fast-check';
import pg from 'pg';
import {
  concat,
  delayWhen,
  first,
  map,
  NEVER,
  of,
  Subject,
  take,
  takeUntil,
  throwError,
} from 'rxjs';
import { describe, expect, it } from 'vitest';
import {
  onEachDatabase,
  type Payment,
  payment,
  paymentChain,
  refusal,
  setUp,
} from '../fixtures/sql.js';
import { type Commit, syncTables } from './index.js';

const total = (commits: Commit[], field: 'inserted' | 'deleted') =>
  commits.reduce((sum, commit) => sum + commit[field], 0);

onEachDatabase((db) => {
  describe('following the chain', () => {
    it('stores history in batches, and then each new block', async () => {
      const { chain, sync, ids, select } = setUp(db());
      chain.mineBlocks(40, 0, 25, 35);
      const running = sync({ maxBatch: 30 });
      await running.caughtUp();
      expect(Math.max(...running.values.map(({ inserted }) => inserted))).toBe(30);
      chain.mineBlocks(2);
      await running.caughtUp();
      expect(await ids()).toEqual(chain.ids());
      expect(total(running.values, 'inserted')).toBe(102);
      expect(await select('SELECT DISTINCT block_number::int FROM $.payment ORDER BY 1')).toEqual(
        [1, 3, 4, 5].map((height) => ({ block_number: height })),
      );
    });

    it.each([1, 2, 5000])('deletes what a reorg undoes, %i records at a time', async (maxBatch) => {
      const { chain, sync, ids } = setUp(db());
      chain.mineBlocks(2, 3, 0, 4);
      const running = sync({ maxBatch });
      await running.caughtUp();
      chain.orphan(3);
      chain.mineBlocks(1, 1, 1, 1);
      await running.caughtUp();
      expect(await ids()).toEqual(chain.ids());
      expect(total(running.values, 'deleted')).toBe(7);
    });

    it('deletes just one of two equal rows when it stops between their reverts', async () => {
      const { chain, sync, ids } = setUp(db());
      const twin = { id: 'twin', memo: null as any };
      chain.mine({ id: 'first' }, twin, twin);
      const running = sync({ stream: (resume) => chain.payments(resume).pipe(take(4)) });
      await running.caughtUp();
      chain.orphan(1);
      chain.mineBlocks(1, 1);
      expect(await running.ended).toBeUndefined();
      expect(await ids()).toEqual(['first', 'twin']);
    });

    it('resumes inside a block, and rolls back what was orphaned while it was away', async () => {
      const { chain, sync, syncOnce, ids } = setUp(db());
      chain.mineBlocks(1, 5);
      await sync({ stream: (resume) => chain.payments(resume).pipe(take(3)) }).ended;
      expect(await ids()).toHaveLength(3);
      const resumed = await syncOnce();
      expect(total(resumed.values, 'inserted')).toBe(3);
      expect(resumed.notices.values).toEqual(['resuming at block 2']);

      chain.orphan(1);
      chain.mineBlocks(2, 2);
      expect(total((await syncOnce()).values, 'deleted')).toBe(5);
      expect(await ids()).toEqual(chain.ids());
    });

    it('ends equal to the chain after any mix of blocks, reorgs and restarts', async () => {
      const step = fc.record({
        orphaned: fc.nat(3),
        counts: fc.array(fc.nat(4), { minLength: 4, maxLength: 5 }),
        restartAfter: fc.option(fc.integer({ min: 1, max: 9 }), { freq: 2 }),
      });
      const story = fc.array(step, { minLength: 3, maxLength: 5 });
      const property = fc.asyncProperty(
        story,
        fc.integer({ min: 1, max: 7 }),
        async (steps, maxBatch) => {
          const { chain, sync, ids } = setUp(db());
          const twice = { ...payment, row: (record: Payment) => [record, record] };
          const options = { maxBatch, tables: { payment, twice } };
          chain.mineBlocks(1, 1, 1, 1);
          let running = sync(options);
          for (const { orphaned, counts, restartAfter } of steps) {
            await running.caughtUp();
            const seen = running.values.length;
            if (orphaned) chain.orphan(orphaned);
            chain.mineBlocks(...counts, 70);
            if (restartAfter === null) continue;
            await running.count(seen + restartAfter);
            running.stop();
            chain.mineBlocks(1);
            running = sync(options);
          }
          await running.caughtUp();
          running.stop();
          expect(await ids()).toEqual(chain.ids());
          expect(await ids('twice')).toEqual(chain.ids().flatMap((id) => [id, id]));
        },
      );
      await fc.assert(property, { seed: 15, numRuns: 6 });
    });

    it('resumes from the last block that it saw, and not from its last record', async () => {
      const { chain, syncOnce } = setUp(db());
      chain.mineBlocks(1, ...Array(50).fill(0));
      await syncOnce();
      chain.mineBlocks(0);
      expect((await syncOnce()).notices.values).toEqual(['resuming at block 51']);
    });

    it('stores no checkpoint ahead of records that an operator still holds', async () => {
      const { chain, sync, syncOnce, ids } = setUp(db());
      chain.mineBlocks(1, 0, 1, 0, 0);
      const passed$ = new Subject<number>();
      const passed = watch(passed$);
      const stream = ({ from, onCheckpoint }: any) => {
        const spy = (checkpoint: any, emitted: number) => {
          onCheckpoint(checkpoint, emitted);
          passed$.next(checkpoint.number);
        };
        const holdBlock3 = delayWhen((each: any) => (each.blockNumber === 3 ? NEVER : of(0)));
        return chain
          .payments({ from, onCheckpoint: spy })
          .pipe(holdBlock3, takeUntil(passed$.pipe(first((height) => height === 5))));
      };
      await sync({ stream }).ended;
      expect(passed.values).toContain(5);
      await syncOnce();
      expect(await ids()).toEqual(chain.ids());
    });

    it('completes once the last height is stored, and at once on the next run', async () => {
      const { chain, sync, ids } = setUp(db());
      chain.mineBlocks(2, 0, 1);
      const stream = (resume: any) => chain.payments({ ...resume, to: 2 });
      const running = sync({ stream });
      expect(await running.ended).toBeUndefined();
      expect(running.values.at(-1)!.checkpoint.number).toBe(2);
      expect(await sync({ stream }).ended).toBeUndefined();
      expect(await ids()).toHaveLength(2);
    });

    it('stores what came before an error of the stream, and does not retry it', async () => {
      const { chain, sync, ids } = setUp(db());
      chain.mineBlocks(3);
      const failure = new MillraceError('GAP', 'A hole', { retryable: true });
      const failure$ = throwError(() => failure);
      const stream = (resume: any) => concat(chain.payments(resume).pipe(take(3)), failure$);
      expect(await sync({ stream }).ended).toBe(failure);
      expect(await ids()).toEqual(chain.ids());
    });

    it('stores neither the rows nor the checkpoint of a batch that fails', async () => {
      const { chain, sync, syncOnce, select, ids } = setUp(db());
      const tables = { payment, picky: payment };
      chain.mineBlocks(1);
      await syncOnce({ tables });
      await select('ALTER TABLE $.picky ADD CONSTRAINT small CHECK (amount < 10)');
      chain.mine({ amount: 10n });
      expect(await sync({ tables }).ended).toMatchObject({
        code: 'SERVER_ERROR',
        serverCode: '23514',
        message: expect.stringContaining('"small"'),
      });
      expect(await ids()).toHaveLength(1);
      await select('ALTER TABLE $.picky DROP CONSTRAINT small');
      await syncOnce({ tables });
      expect([await ids(), await ids('picky')]).toEqual([chain.ids(), chain.ids()]);
    });
  });

  describe('mistakes', () => {
    it('names a column that a row leaves out, and a row function that throws', async () => {
      const { chain, sync } = setUp(db());
      chain.mineBlocks(1);
      const failureWith = (row: any) => sync({ tables: { payment: { ...payment, row } } }).ended;
      expect(await failureWith(() => ({ id: '', memo: '', ammount: 1n }))).toMatchObject(
        refusal('has nothing for payment.amount'),
      );
      expect(await failureWith(() => BigInt('x'))).toMatchObject(
        refusal('The row function of payment failed in block 1'),
      );
    });

    it('refuses a stream that ignores the checkpoint, or copies its records', async () => {
      const { chain, sync, syncOnce, ids } = setUp(db());
      chain.mineBlocks(1, 1);
      await syncOnce();
      chain.mineBlocks(1);
      expect(await sync({ stream: () => chain.payments({ from: 0 }) }).ended).toMatchObject(
        refusal('The stream began at block 1, and the tables are at 2'),
      );
      const copying = (resume: any) => chain.payments(resume).pipe(map((each) => ({ ...each })));
      expect(await sync({ stream: copying }).ended).toMatchObject(refusal('checkpointOf'));
      expect(await ids()).toHaveLength(2);
    });

    it('says so when a revert finds no row to delete', async () => {
      const { chain, sync } = setUp(db());
      chain.mineBlocks(2);
      const row = (record: any) => ({ ...record, memo: String(record.reverted) });
      const running = sync({ tables: { payment: { ...payment, row } }, maxBatch: 1 });
      await running.caughtUp();
      chain.orphan(1);
      chain.mineBlocks(1, 1);
      expect(await running.ended).toMatchObject(refusal('payment lacks a row of block 1'));
    });
  });

  describe('who may write', () => {
    it('refuses a second writer of a table, and lets one of other tables work', async () => {
      const { chain, sync, syncOnce, ids } = setUp(db());
      chain.mineBlocks(2);
      const first = sync();
      await first.caughtUp();
      expect(await sync({ timeoutMs: 2000 }).ended).toMatchObject(refusal('Another writer has'));
      await syncOnce({ tables: { other: payment } });
      chain.mineBlocks(1);
      await first.caughtUp();
      expect(await ids()).toEqual(chain.ids());
    });

    it('stops a writer whose checkpoint has been claimed in spite of its lock', async () => {
      const { chain, sync, select, ids } = setUp(db());
      chain.mineBlocks(1);
      const running = sync();
      await running.caughtUp();
      await select('UPDATE $.millrace_checkpoints SET writer = gen_random_uuid()');
      chain.mineBlocks(1);
      expect(await running.ended).toMatchObject(refusal('Another writer has'));
      expect(await ids()).toHaveLength(1);
    });
  });

  describe('tables that exist', () => {
    it('starts again once the tables are dropped, even if they are made anew', async () => {
      const { chain, syncOnce, select, ids } = setUp(db());
      chain.mineBlocks(2, 2);
      await syncOnce();
      await select('DROP TABLE $.payment');
      await select(`CREATE TABLE $.payment (
        id text PRIMARY KEY, amount numeric(78), memo text, block_number bigint, note text)`);
      await syncOnce();
      expect(await ids()).toEqual(chain.ids());
      expect(await select('SELECT 1 FROM $.millrace_checkpoints')).toHaveLength(1);
    });

    it('leaves alone a table with other columns, or with rows of unknown origin', async () => {
      const { schema, sync, select, ids } = setUp(db());
      await select(`CREATE SCHEMA ${schema}`);
      await select('CREATE TABLE $.payment (block_number bigint, id text, memo text, amount real)');
      expect(await sync().ended).toMatchObject(refusal('has no column amount of type numeric'));
      await select('ALTER TABLE $.payment ALTER amount TYPE numeric');
      await select(`INSERT INTO $.payment (id) VALUES ('mine')`);
      expect(await sync().ended).toMatchObject(refusal('holds rows, but has no checkpoint'));
      expect(await ids()).toEqual(['mine']);
    });

    it('refuses to add a table that would lack its history, until it has caught up', async () => {
      const { chain, sync, syncOnce, ids } = setUp(db());
      const tables = { payment, late: payment };
      chain.mineBlocks(1, 1);
      await syncOnce();
      const failure: any = await sync({ tables }).ended;
      expect(failure.message).toMatch(/"payment" is at block 2, .*"late" is new/);
      await syncOnce({ tables: { late: payment } });
      chain.mineBlocks(1);
      await syncOnce({ tables });
      expect([await ids(), await ids('late')]).toEqual([chain.ids(), chain.ids()]);
    });

    it('remembers where a table stood when it was left out', async () => {
      const { chain, sync, syncOnce, ids } = setUp(db());
      const tables = { payment, resting: payment };
      chain.mineBlocks(1);
      await syncOnce({ tables });
      chain.mineBlocks(1);
      await syncOnce();
      expect(await sync({ tables }).ended).toMatchObject(refusal('"resting" is at block 1'));
      await syncOnce({ tables: { resting: payment } });
      expect(await ids('resting')).toEqual(chain.ids());
    });

    it('refuses tables of another source, or of a newer format', async () => {
      const { chain, sync, syncOnce, select } = setUp(db());
      chain.mineBlocks(1);
      await syncOnce({ source: 'USDC' });
      expect(await sync({ source: 'DAI' }).ended).toMatchObject(
        refusal('was filled from USDC, and this is DAI'),
      );
      await select('UPDATE $.millrace_checkpoints SET format = 2');
      expect(await sync({ source: 'USDC' }).ended).toMatchObject({ code: 'UNSUPPORTED' });
    });

    it('opens format 1, which must never be edited here', async () => {
      const { chain, schema, syncOnce, select, ids } = setUp(db());
      chain.mineBlocks(2, 1);
      await select(`CREATE SCHEMA ${schema}`);
      await select(
        'CREATE TABLE $.payment (block_number bigint, id text, memo text, amount numeric)',
      );
      await select(`INSERT INTO $.payment VALUES (1, '2.0', '', 1), (1, '2.1', '', 1)`);
      await select(`CREATE TABLE $.millrace_checkpoints (writer uuid PRIMARY KEY,
        format integer NOT NULL, tables regclass[] NOT NULL, source text, checkpoint jsonb)`);
      await select(`INSERT INTO $.millrace_checkpoints VALUES (gen_random_uuid(), 1, '{$.payment}',
        NULL, '{"version":1,"number":1,"hash":"block 2","ancestors":[[0,"block 1"]]}')`);
      expect(total((await syncOnce()).values, 'inserted')).toBe(1);
      expect(await ids()).toEqual(chain.ids());
    });
  });
});

describe('options', () => {
  const good = { db: new pg.Pool(), from: 0, stream: paymentChain().payments, tables: { payment } };
  const withColumns = (columns: object) => ({ tables: { payment: { ...payment, columns } } });

  it.each([
    [{ db: new pg.Client() }, 'Pool takes the same options'],
    [{ db: 'postgres://localhost/chain' }, 'db must be a Pool from pg, or a PGlite'],
    [{ from: undefined }, 'from must be the first height'],
    [{ from: NaN }, 'from must be the first height'],
    [{ stream: good.stream({}) }, 'stream must be a function'],
    [{ tables: {} }, 'at least one table'],
    [{ tables: { payment: payment.columns } }, 'must be like { columns, row }'],
    [{ tables: { ['é'.repeat(32)]: payment } }, '1 to 63 bytes'],
    [{ tables: { millrace_checkpoints: payment } }, "Millrace's own"],
    [withColumns({ id: 'text); DROP TABLE x; --' }), 'The type of payment.id must be one of text'],
    [withColumns({ block_number: 'bigint' }), 'is filled for you'],
    [{ maxBatch: 0 }, 'maxBatch'],
  ])('throws at once for bad options, case %#', (options, cause) => {
    expect(() => syncTables({ ...good, ...options } as any)).toThrow(cause);
  });
});
